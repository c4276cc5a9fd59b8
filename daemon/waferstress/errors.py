"""The failures that are told to a user as one message: what is wrong, and what to do."""


class WaferStressError(Exception):
    """Base of the errors that this package raises on purpose."""


class InputError(WaferStressError, ValueError):
    """A scan, or a value that goes with it, can't be processed. Commands exit with 1."""


class SettingsError(WaferStressError):
    """The settings or the command line are wrong, and trying again won't help. Commands exit with 2."""


class StoreError(WaferStressError):
    """The archive or the ledger can't be used just now. Commands exit with 1."""
