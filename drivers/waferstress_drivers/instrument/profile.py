"""A profile: the words of one instrument's dialect, read from TOML."""

import binascii
import operator
import re
import tomllib
import zlib
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

_SHIPPED = Path(__file__).with_name("profiles")
_ALGORITHMS: dict[str, Callable[[bytes], int]] = {
    "crc32": zlib.crc32,
    "crc16-xmodem": lambda data: binascii.crc_hqx(data, 0),
    "crc16-ccitt-false": lambda data: binascii.crc_hqx(data, 0xFFFF),
    "sum8": lambda data: sum(data) & 0xFF,
    "sum16": lambda data: sum(data) & 0xFFFF,
    "xor8": lambda data: reduce(operator.xor, data, 0),
}


def _sendable(text: str) -> str:
    if max(text) > "\xff":
        raise ValueError("only Latin-1 characters can go down the line")
    if re.search(r"\\[rnf]", text):
        raise ValueError("a backslash stays a backslash in 'single quotes'; use \"double quotes\"")
    return text


def _visible(text: str) -> str:
    if text[0] in " \t\r\n\f\0":
        raise ValueError("leave out the space or line break that it starts with")
    return text


def _command(text: str) -> str:
    if re.search(r"\{\w*\}", text.replace("{id}", "")):
        raise ValueError("the only placeholder is {id}")
    return text


def _one_group(pattern: re.Pattern[str]) -> re.Pattern[str]:
    if pattern.groups != 1:
        raise ValueError("put exactly one group in brackets around the value, as in 'ID=(.+)'")
    return pattern


def _algorithm(name: str) -> str:
    if name not in _ALGORITHMS:
        raise ValueError(f"use one of {', '.join(_ALGORITHMS)}")
    return name


Wire = Annotated[str, Field(min_length=1), AfterValidator(_sendable)]
Command = Annotated[Wire, AfterValidator(_command)]
Capture = Annotated[re.Pattern[str], AfterValidator(_one_group)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Identity(_Table):
    """Who the instrument is."""

    command: Command
    reply: re.Pattern[str]


class Next(_Table):
    """Which scan the instrument offers."""

    command: Command
    reply: Capture
    none: re.Pattern[str]


class Transfer(_Table):
    """Where a scan that is sent as text ends."""

    end_marker: Wire | None = None
    max_bytes: int = Field(default=16 * 1024 * 1024, gt=0)
    """Where text that has not ended counts as endless. A definite-length block states its own."""


class Fetch(Transfer):
    """How a scan is asked for and framed."""

    command: Command
    framing: Literal["block", "marker", "message"]
    text_only: bool = False
    """No block ever holds the bytes that XON/XOFF flow control takes for itself."""

    @model_validator(mode="after")
    def _marker_fits(self) -> Self:
        if (self.framing == "marker") != (self.end_marker is not None):
            raise ValueError('framing = "marker" needs an end_marker, and any other framing takes none')
        return self


class Checksum(_Table):
    """How the instrument vouches for a scan's bytes."""

    command: Command
    reply: Capture
    algorithm: Annotated[str, AfterValidator(_algorithm)]
    base: Literal[10, 16] = 16

    def of(self, data: bytes) -> int:
        return _ALGORITHMS[self.algorithm](data)


class Acknowledge(_Table):
    """How the instrument is told that it may forget a scan."""

    command: Command
    reply: re.Pattern[str] | None = None


class Dialect(_Table):
    """The profile of an instrument that is asked for its scans."""

    command_end: Wire = "\n"
    reply_end: Wire = "\n"
    echo: bool = False
    identity: Identity
    next: Next
    scan: Fetch
    checksum: Checksum | None = None
    acknowledge: Acknowledge | None = None


class Listen(Transfer):
    """Where a printed scan begins and ends."""

    silence_seconds: float = Field(gt=0, le=3600)
    start_marker: Annotated[Wire, AfterValidator(_visible)] | None = None


class Listening(_Table):
    """The profile of a tool that only prints."""

    listen: Listen


def load_profile(name: str, base: Path) -> Dialect | Listening:
    """Read a profile that ships, or a file. Raises ValueError, which names every mistake."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    path = shipped.get(name) or base / Path(name).expanduser()
    try:
        tables = tomllib.loads(_text(path.read_bytes()))
        return (Listening if "listen" in tables else Dialect).model_validate(tables)
    except OSError as error:
        raise ValueError(
            f"can't read the profile {path} ({error.strerror}); give a profile file's path, or {' or '.join(shipped)}"
        ) from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise ValueError(f"the profile {path} is not valid TOML: {error}") from None
    except ValidationError as error:
        words = {"extra_forbidden": "not a key of this kind of profile", "missing": "missing"}
        mistakes = [
            f"{'.'.join(map(str, item['loc']))}: {words.get(item['type'], item['msg'].removeprefix('Value error, '))}"
            for item in error.errors()
        ]
        raise ValueError(f"the profile {path} needs mending: {'; '.join(mistakes)}") from None


def _text(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")
