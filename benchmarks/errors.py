"""The one error that the command line reports without a traceback."""


class UserError(Exception):
    """Bad input or a refused action. The message names the cause and, where there is one, the remedy."""
