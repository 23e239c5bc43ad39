"""The methods that a user can name. Those that begin with `ball_` take `alpha`."""
