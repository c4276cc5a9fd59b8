"""The failures that are told to a user as one message: what is wrong, and what to do."""


class WaferStressError(Exception):
    """Base of the errors that this package raises on purpose."""


class InputError(WaferStressError, ValueError):
    """A scan, or a value that goes with it, can't be processed. Commands exit with 1."""


class ConflictError(InputError):
    """Someone else has changed what a person was looking at when they decided."""


class ThicknessMapError(InputError):
    """A map of the film's thickness can't be of the wafer that it was given for."""


class SettingsError(WaferStressError):
    """The settings or the command line are wrong, and trying again won't help. Commands exit with 2."""


class StoreError(WaferStressError):
    """The archive or the ledger can't be used just now. Commands exit with 1."""


class NewerFormatError(SettingsError):
    """Stored data was written by a later release. It is left untouched."""

    def __init__(self, what: object, found: int, known: int) -> None:
        super().__init__(
            f"{what} has format version {found}, from a newer waferstress; this one reads up to version {known}. "
            "Install the newer release again"
        )


def explain(error: BaseException) -> str:
    """One line for a person."""
    if isinstance(error, WaferStressError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}"
