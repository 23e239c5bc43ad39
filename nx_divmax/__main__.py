"""`python -m nx_divmax`, for where the installed command is not on the path."""

from nx_divmax_cli.launch import launch

if __name__ == "__main__":
    launch()
