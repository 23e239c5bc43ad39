"""All that the command line may use besides the public names."""
