"""The words of a refusal: which file it is, and how to set an option at the command line and in the settings."""

from collections.abc import Iterator
from contextlib import contextmanager

from waferstress.errors import InputError


@contextmanager
def named_errors(name: str) -> Iterator[None]:
    """Whatever goes wrong in reading a file becomes an InputError that starts with its name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:
        raise InputError(f"{name}: reading it failed unexpectedly ({error!r}); export it again") from error


def option_advice(option: str, example: str) -> str:
    """How to set an option, for an error message that may be read at the command line or in the service's log."""
    flag = example if example.replace(",", "").replace(".", "").isalnum() else f"'{example}'"
    return f'--{option.replace("_", "-")} {flag} (or {option} = "{example}" in [sources.format])'


def header_key_advice(key: str, example: str) -> str:
    """How to name a header key, for an error message."""
    return f"--header-key '{key}={example}' (or header_keys.{key} = \"{example}\" in [sources.format])"


def unit_size_advice(unit: str) -> str:
    """How to say what length one of a file's own units is. No example is given, since any could be the wrong one."""
    return f'--unit-size \'{unit}=LENGTH\' (or unit_sizes."{unit}" = "LENGTH" in [sources.format])'
