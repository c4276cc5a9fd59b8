"""What a person can tell the readers about files that don't explain themselves."""

import codecs
import re
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator, model_validator

from waferstress.formats.name_patterns import compile_pattern
from waferstress.formats.unit_words import length_size, slope_size
from waferstress.inputs import HEADER_INPUTS
from waferstress.units import parse_length

Role = Literal["x", "y", "z", "angle", "position", "slope", "valid", "invalid"]
_LABELS = ("wafer_id", "lot", "step", "phase", "measured_at", "recipe")
HEADER_KEYS = (*_LABELS, *HEADER_INPUTS, "angle", "points", "temperature", "operator")
RECORD_KEYS = (
    "radius",
    "bow",
    "curvature",
    "scan_length",
    "tool_stress",
    "time",
    *(key for key in HEADER_KEYS if key != "points"),
)
_LAYOUTS = (
    "x y z",
    "angle position z",
    "position z",
    "angle position slope",
    "position slope",
    "z",
    "position",
    "x",
    "y",
)


class ReadOptions(BaseModel):
    """The `[sources.format]` table of the settings, and the format flags of `process` and `inspect`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    columns: dict[Role, int | str] | None = None
    """Each role's column, by heading or by number from 1. A list such as ["skip", "position", "z"] is accepted too."""
    table_lines: str | None = None
    """The lines that hold the rows of numbers, as "12-" or "12-611", where the file holds other tables too."""
    xy_unit: str | None = None
    """For files that state none, as is `z_unit`."""
    z_unit: str | None = None
    pixel_size: str | None = None
    """The spacing of heights that come without positions."""
    origin: Literal["centre", "edge", "sample"] | None = None
    """The wafer's centre is the file's 0 with "centre", the scan's middle with "edge", and with "sample" the middle of
    the points that have a height."""
    flip_y: bool = False
    flip_z: bool = False
    header_keys: dict[str, str] = {}
    """The file's own name for a key, in place of the usual names. "" leaves the key unread."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    name_pattern: str | None = None
    pre_words: tuple[str, ...] = ()
    post_words: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    unit_sizes: dict[str, str] = {}
    """The length of each unit of a file's own, such as {"waves": "632.8 nm"}."""
    sample: Literal["upper", "lower", "all"] | None = None
    """Which level of a scan is the sample, where a chuck or holder was scanned too."""
    record_columns: dict[str, str] = {}
    """In a table of records, each key's column: its heading or its number from 1, and perhaps a unit, as "R1 (m)" or
    "5 (m)". "" leaves the key unread."""
    scan_length: str | None = None
    """Of the line that a record's bow was measured over."""

    @field_validator("columns", mode="before")
    @classmethod
    def _columns_in_any_form(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = given.split(",")
        if not isinstance(given, list | tuple):
            return given
        columns: dict[str, int | str] = {}
        for number, entry in enumerate(given, start=1):
            role, named, column = (part.strip() for part in str(entry).partition("="))
            role = role.lower()
            if role in ("skip", "_", "-", ""):
                continue
            if role not in get_args(Role) or role in columns:
                raise ValueError(f"'{entry}' does not fit; use each of {', '.join(get_args(Role))} once, or skip")
            columns[role] = column if named else number
        return columns

    @field_validator("columns")
    @classmethod
    def _columns_make_a_layout(cls, given: dict[Role, int | str] | None) -> dict[Role, int | str] | None:
        if given is None:
            return None
        if set(given) - {"valid", "invalid"} not in [set(layout.split()) for layout in _LAYOUTS]:
            raise ValueError(
                "the columns must be x,y,z or angle,position,z or position,z, or one of x, y, z, position; "
                "slope may stand for a line's z"
            )
        columns = {role: int(at) if str(at).strip().isdecimal() else at for role, at in given.items()}
        if any(at < 1 if isinstance(at, int) else not at.strip() for at in columns.values()):
            raise ValueError("a column is named by its heading, or by its number counted from 1")
        if len(set(columns.values())) < len(columns):
            raise ValueError("one column can't serve two roles")
        return columns

    @field_validator("record_columns", mode="before")
    @classmethod
    def _numbers_as_text(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: str(column) if isinstance(column, int) else column for key, column in given.items()}

    @field_validator("header_keys", "record_columns")
    @classmethod
    def _known_keys(cls, keys: dict[str, str], info: ValidationInfo) -> dict[str, str]:
        known = HEADER_KEYS if info.field_name == "header_keys" else RECORD_KEYS
        if unknown := keys.keys() - known:
            raise ValueError(f"'{min(unknown)}' is none of {', '.join(known)}")
        return keys

    @field_validator("table_lines")
    @classmethod
    def _range_of_lines(cls, lines: str | None) -> str | None:
        match = re.fullmatch(r"([1-9][0-9]{0,8})-([0-9]{0,9})", lines or "")
        if lines is not None and (not match or int(match[2] or match[1]) < int(match[1])):
            raise ValueError(f"'{lines}' is no range of lines; write the first and the last, as 12-611, or just 12-")
        return lines

    @field_validator("xy_unit", "z_unit")
    @classmethod
    def _known_unit(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit is not None and not (length_size(unit) or (info.field_name == "z_unit" and slope_size(unit))):
            raise ValueError(f"'{unit}' is no unit of length; use m, cm, mm, um, nm, A, kA, mil or in")
        return unit

    @field_validator("unit_sizes")
    @classmethod
    def _sizes_of_other_units(cls, sizes: dict[str, str]) -> dict[str, str]:
        for unit, size in sizes.items():
            if length_size(unit):
                raise ValueError(f"'{unit}' is a unit of length, whose size can't be changed")
            if parse_length(size) <= 0:
                raise ValueError(f"'{size}' must be more than zero")
        return sizes

    @field_validator("pixel_size", "scan_length")
    @classmethod
    def _positive_length(cls, size: str | None) -> str | None:
        if size is not None and parse_length(size) <= 0:
            raise ValueError(f"'{size}' must be more than zero")
        return size

    @field_validator("origin", "date_order", "sample", mode="before")
    @classmethod
    def _any_spelling(cls, word: Any) -> Any:
        return word.strip().lower().replace("center", "centre") if isinstance(word, str) else word

    @field_validator("name_pattern")
    @classmethod
    def _pattern_compiles(cls, pattern: str | None) -> str | None:
        if pattern is not None:
            compile_pattern(pattern, ())
        return pattern

    @field_validator("pre_words", "post_words", mode="before")
    @classmethod
    def _words_in_any_form(cls, words: Any) -> Any:
        return words.split(",") if isinstance(words, str) else words

    @field_validator("pre_words", "post_words")
    @classmethod
    def _words_trimmed(cls, words: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(word.strip().casefold() for word in words if word.strip())

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is not None:
            try:
                "a".encode(codecs.lookup(encoding).name)
            except (LookupError, ValueError):
                raise ValueError(f"'{encoding}' is no text encoding; use a name such as cp1252 or gbk") from None
        return encoding

    @model_validator(mode="after")
    def _phases_apart(self) -> "ReadOptions":
        if both := set(self.pre_words) & set(self.post_words):
            raise ValueError(f"'{min(both)}' is in both pre_words and post_words")
        return self
