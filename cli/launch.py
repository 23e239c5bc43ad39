"""The installed command. It imports late, so that Ctrl-C during the imports shows no traceback."""

import sys


def launch() -> None:
    try:
        from .main import main
    except KeyboardInterrupt:
        sys.exit("Aborted!")
    main()
