"""What the user is told: notices, warnings, and the error that the command reports without a traceback."""

import sys


class UserError(Exception):
    """Bad input or a refused action. The message names the cause and any remedy."""


def notice(text: str) -> None:
    """Print a notice to stderr: the run goes on, but perhaps not as the user expects."""
    print(f"cycdr: notice: {text}", file=sys.stderr)


def warn(text: str) -> None:
    """Print a warning to stderr."""
    print(f"cycdr: warning: {text}", file=sys.stderr)
