"""Find the settings file, read it however it was saved, and report all that is wrong with it at once."""

import codecs
import hashlib
import os
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pydantic
import pydantic_settings

from waferstress.errors import SettingsError
from waferstress.recipes import complaints
from waferstress.scan import label_key
from waferstress.settings.model import Settings
from waferstress.substrates import find_substrate

DEFAULT_FILE = Path("/etc/waferstress/waferstress.toml")
_SIZE_LIMIT = 1024 * 1024
_BACKSLASH_CURE = "a backslash in double quotes starts an escape, so put Windows paths in single quotes: 'C:\\temp'"


def settings_file(flag: Path | None) -> Path:
    return (flag or Path(os.environ.get("WAFERSTRESS_CONFIG") or DEFAULT_FILE)).absolute()


def fingerprint(path: Path) -> str | None:
    """Tells one content of a settings file from another. None if it can't be read."""
    try:
        with path.open("rb") as file:
            return hashlib.sha256(file.read(_SIZE_LIMIT + 1)).hexdigest()
    except OSError:
        return None


def load_settings(flag: Path | None, *, required: bool = True) -> Settings:
    """Read the settings, with their folders made absolute. A file that was asked for by name is always required."""
    path = settings_file(flag)
    tables = _read(path) if required or path != DEFAULT_FILE or path.exists() else {}
    faults = [(place, f"holds a control character; {_BACKSLASH_CURE}") for place in _control_characters(tables, ())]
    faults += [((key,), "is not a known setting; check its spelling") for key in tables.keys() - Settings.model_fields]
    known = {key: value for key, value in tables.items() if key in Settings.model_fields}
    # The environment's names are in lower case, so the file's must be too until the two are merged.
    spellings = {}
    if isinstance(recipes := known.get("recipes"), dict):
        spellings = {label_key(name): name.strip() for name in recipes}
        known["recipes"] = {label_key(name): recipe for name, recipe in recipes.items()}
        if len(spellings) < len(recipes):
            faults.append((("recipes",), "two names differ only in case"))
    try:
        settings = Settings(**known)
    except pydantic.ValidationError as error:
        faults += complaints(error)
    except pydantic_settings.SettingsError as error:
        faults.append((("environment",), f"{error}; a table or a list is written there as JSON"))
    else:
        settings.data_dir = path.parent / settings.data_dir.expanduser()
        settings.results_dir = path.parent / settings.results_dir.expanduser()
        settings.recipes = {spellings.get(key, key): recipe for key, recipe in settings.recipes.items()}
        faults += _unknown_substrates(settings)
    if faults:
        overrides = [name for name in os.environ if name.startswith("WAFERSTRESS_") and name != "WAFERSTRESS_CONFIG"]
        lines = [f"  {_place(place)}: {fault}" for place, fault in faults]
        lines += [f"  (the environment overrides the file with {', '.join(overrides)})"] if overrides else []
        raise SettingsError("\n".join([f"{path} has wrong settings:", *lines]))
    return settings


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_SIZE_LIMIT + 1)
    except OSError as error:
        cure = "Name the settings file with --config or WAFERSTRESS_CONFIG"
        raise SettingsError(f"{path}: {error.strerror}. {cure}") from None
    if len(data) > _SIZE_LIMIT:
        raise SettingsError(f"{path} is larger than 1 MB, so it is no settings file")
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        text = data.decode("latin-1")
        # Another code page could change a name or a path. These two signs, in units, are safe to take on trust.
        if any(set(line.partition("#")[0]) - set("µÅ") - set(map(chr, range(128))) for line in text.split("\n")):
            line = data[: error.start].count(b"\n") + 1
            raise SettingsError(f"{path}, line {line}: the file is not in UTF-8; save it as UTF-8") from None
    try:
        return tomllib.loads(re.sub(r"\r+\n?", "\n", text).rstrip("\x1a"))
    except tomllib.TOMLDecodeError as error:
        hint = f"; {_BACKSLASH_CURE}" if re.search(r"\\|hex value|scalar value", str(error)) else ""
        if not hint and re.search("[“”‘’\u00a0]", text):  # noqa: RUF001
            hint = "; the file has typographic quotes or no-break spaces, where plain ones are needed"
        raise SettingsError(f"{path} is not valid TOML: {error}{hint}") from None


def _control_characters(value: object, place: tuple[int | str, ...]) -> Iterator[tuple[int | str, ...]]:
    if isinstance(value, str) and re.search(r"[\x00-\x1f]", value):
        yield place
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _control_characters(inner, (*place, key))


def _unknown_substrates(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    recipes = ((f"recipes.{name}", recipe) for name, recipe in settings.recipes.items())
    for place, table in (("analysis", settings.analysis), *recipes):
        if table.substrate is not None:
            try:
                find_substrate(table.substrate, settings.book().substrates)
            except ValueError as error:
                yield (place, "substrate"), str(error)


def _place(place: tuple[int | str, ...]) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
