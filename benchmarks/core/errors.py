"""What the user is told: notices, warnings, and the error that the command reports without a traceback."""

import sys


class UserError(Exception):
    """Bad input or a refused action. The message names the cause and any remedy."""


def notice(text: str) -> None:
    """Say that input was read in a way that its author may not expect."""
    print(f"cycdr: notice: {text}", file=sys.stderr)


def warn(text: str) -> None:
    """Say that something went less well than it may seem."""
    print(f"cycdr: warning: {text}", file=sys.stderr)
