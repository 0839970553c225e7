"""What the user is told: the one error that the command line reports without a traceback, notices and warnings."""

import sys


class UserError(Exception):
    """Bad input or a refused action. The message names the cause and, where there is one, the remedy."""


def notice(text: str) -> None:
    """Say that input was read in a way that its author may not expect."""
    print(f"cycdr: notice: {text}", file=sys.stderr)


def warn(text: str) -> None:
    """Say that something went less well than it may seem."""
    print(f"cycdr: warning: {text}", file=sys.stderr)
