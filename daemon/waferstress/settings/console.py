"""The `[console]` table. Whether its keys make a safe whole is checked by the console, so the daemon starts anyway."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

DEFAULT_PORT = 8750


class Address(NamedTuple):
    """Where the console listens. Port 0 takes any that is free."""

    host: str
    port: int

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.host).is_loopback

    @property
    def is_every_address(self) -> bool:
        return ipaddress.ip_address(self.host).is_unspecified

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _address(written: Any) -> Address:
    """An address, a port, or both. A port alone means loopback."""
    text = str(written).strip().lower()
    if text.isdecimal():
        text = f"localhost:{text}"
    parts = re.fullmatch(r"(?:\[(?P<v6>[^]]+)\]|(?P<v4>[^:]+))(?::(?P<port>\d{1,5}))?", text)
    try:
        if not parts or (port := int(parts["port"] or DEFAULT_PORT)) > 65535:
            raise ValueError
        host = "127.0.0.1" if parts["v4"] == "localhost" else parts["v4"] or parts["v6"]
        return Address(str(ipaddress.ip_address(host)), port)
    except ValueError:
        raise ValueError(
            f"'{written}' is not an IP address and a port, such as 127.0.0.1:{DEFAULT_PORT} or [::1]:{DEFAULT_PORT}; "
            "names go in host_names"
        ) from None


def _host_name(written: str) -> str:
    name = written.strip().lower().rstrip(".")
    if re.fullmatch(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*", name):
        return name
    try:
        return str(ipaddress.ip_address(name.strip("[]")))
    except ValueError:
        raise ValueError(f"'{written}' is no host name; write it without https://, a port or wildcards") from None


class ConsoleSettings(BaseModel):
    """A relative path is taken from the folder of the settings file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    listen: Annotated[str, BeforeValidator(lambda written: str(_address(written)))] = f"127.0.0.1:{DEFAULT_PORT}"
    host_names: tuple[Annotated[str, AfterValidator(_host_name)], ...] = ()
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    tls_proxy: bool = False
    sign_in_hours: Annotated[float, Field(gt=0, le=24 * 31)] = 8
    upload_limit_mb: Annotated[int, Field(ge=1, le=512)] = 100

    @property
    def address(self) -> Address:
        return _address(self.listen)

    @property
    def is_local(self) -> bool:
        """Only this PC can reach it. Its users can read the results folder anyway, so reading needs no sign-in."""
        return self.address.is_loopback and not self.tls_proxy

    @property
    def is_encrypted(self) -> bool:
        return self.tls_proxy or self.tls_certificate is not None
