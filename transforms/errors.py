"""The base of every error that a user can mend."""


class LifetabError(ValueError):
    """Its message names the cause and the remedy, and needs no traceback."""
