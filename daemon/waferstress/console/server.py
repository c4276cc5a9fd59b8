"""Listen on the settings' address, and serve the console until told to stop."""

import asyncio
import signal
import socket
import ssl
from collections.abc import Callable
from typing import Any

import uvicorn
from a2wsgi import WSGIMiddleware
from flask import Flask

from waferstress.console.app import create_app
from waferstress.console.site import Site
from waferstress.errors import SettingsError, WaferStressError, explain
from waferstress.settings.console import Address

_THREADS = 16
_SILENCE_SECONDS = 20
_STOP_SECONDS = 10


def serve(site: Site, announce: Callable[[str], None]) -> None:
    """Return after SIGTERM or Ctrl-C. `announce` is given the console's URL once it takes connections."""
    console = site.console
    config = uvicorn.Config(
        _as_asgi(create_app(site)),
        interface="asgi3",
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        # Behind a proxy, wrong passwords must count against the browser's address and not the proxy's.
        proxy_headers=console.tls_proxy,
        forwarded_allow_ips=["127.0.0.1", "::1"],
        timeout_graceful_shutdown=_STOP_SECONDS,
        **_tls_files(site),
    )
    server = uvicorn.Server(config)
    for number in (signal.SIGTERM, signal.SIGINT):  # uvicorn raises the signal again once it has stopped.
        signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    with _listen(console.address) as listener:
        host = socket.gethostname() if console.address.is_every_address else console.address.host
        scheme = "https" if console.tls_certificate else "http"
        announce(f"{scheme}://{Address(host, listener.getsockname()[1])}/")
        server.run([listener])


def _tls_files(site: Site) -> dict[str, Any]:
    """uvicorn's arguments for TLS. Raises SettingsError where passwords would cross a network in the clear."""
    console, folder = site.console, site.settings_file.parent
    place = f"{site.settings_file}, [console]"
    if console.tls_certificate is None:
        if console.tls_key is not None:
            raise SettingsError(f"{place}: tls_key needs tls_certificate")
        if not console.address.is_loopback and not console.tls_proxy:
            raise SettingsError(
                f"{place}: other PCs can reach {console.listen}, so passwords need TLS. "
                "Set tls_certificate and tls_key, or tls_proxy = true if a proxy in front of the console provides it"
            )
        return {}
    certificate = folder / console.tls_certificate.expanduser()
    key = folder / console.tls_key.expanduser() if console.tls_key else certificate
    try:
        for path in (certificate, key):
            path.open("rb").close()
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise SettingsError(
            f"{place}: {certificate} and {key} are not a certificate and its key, in PEM and without a passphrase"
        ) from None
    except OSError as error:
        raise SettingsError(f"{place}: {explain(error)}") from None
    return {"ssl_certfile": str(certificate), "ssl_keyfile": str(key)}


def _listen(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        cause = explain(error).partition(" (while")[0]
        raise WaferStressError(f"can't listen on {address}: {cause}. See `listen` under [console]") from None


def _as_asgi(app: Flask) -> Callable[..., Any]:
    """Each request runs in a thread, which a sender who falls silent halfway must not keep."""
    in_threads: Callable[..., Any] = WSGIMiddleware(app, workers=_THREADS)  # type: ignore[arg-type]

    async def application(scope: Any, receive: Callable[[], Any], send: Any) -> None:
        async def receive_in_time() -> Any:
            try:
                return await asyncio.wait_for(receive(), _SILENCE_SECONDS)
            except TimeoutError:
                return {"type": "http.disconnect"}

        await in_threads(scope, receive_in_time, send)

    return application
