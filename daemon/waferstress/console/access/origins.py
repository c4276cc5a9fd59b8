"""Is a request meant for us, and sent by one of our own pages?"""

import ipaddress
import socket
from urllib.parse import urlsplit

from flask import Request

from waferstress.settings.console import ConsoleSettings


def is_our_host(host_header: str, console: ConsoleSettings) -> bool:
    """Another site can point its own name at this PC, and a browser then lets it read our pages as its own."""
    try:
        parts = urlsplit(f"//{host_header}")
    except ValueError:
        return False
    if parts.netloc != host_header or "@" in host_header:
        return False
    name = (parts.hostname or "").rstrip(".")
    if name in ("localhost", *console.host_names):
        return True
    try:
        address = ipaddress.ip_address(name)
    except ValueError:
        return not console.address.is_loopback and name == socket.gethostname().lower()
    return address.is_loopback or console.address.is_every_address or str(address) == console.address.host


def is_from_another_site(request: Request) -> bool:
    """Browsers say where a form came from, in headers that no page can set. Other programs send neither."""
    if relation := request.headers.get("Sec-Fetch-Site"):
        return relation not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()


def came_through_a_proxy(request: Request) -> bool:
    return any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Real-IP"))
