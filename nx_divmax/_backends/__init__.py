"""Numerical engines of other libraries, made stoppable and safe to base a bound on."""
