"""Tell the user how their input was interpreted, without printing.

The command line shows these records on stderr. A program sees them if it enables logging.
"""

import logging

logger = logging.getLogger("nx_divmax")


def note(message: str) -> None:
    """Record a choice that was made for the user."""
    logger.info(message)
