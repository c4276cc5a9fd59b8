"""How a link fails, and the plain words for a library's exception."""

import errno
import os
import socket

_IN_USE = "another program has the port, perhaps the running service"
_HUNG_UP = "the instrument closed the connection"
_CURES = {
    errno.ENOENT: "there is no such device; check its name, and that it is plugged in",
    errno.EACCES: "permission denied; add the service's user to the device's group, usually dialout",
    errno.ENOTTY: "that is not a serial port; check its name",
    errno.EINVAL: "the device refuses these settings; check baud_rate, data_bits, parity and flow_control",
    errno.EAGAIN: _IN_USE,
    errno.EBUSY: _IN_USE,
    errno.EIO: "the device is gone; check its cable",
    errno.ECONNREFUSED: "the connection was refused; check that the instrument is on, and its address and port",
    errno.ECONNRESET: _HUNG_UP,
    errno.EPIPE: _HUNG_UP,
}


class LinkError(Exception):
    """The link or the instrument did not do as expected. Starting afresh may help."""

    def __init__(self, cause: str, heard: bytes = b"") -> None:
        super().__init__(f"{cause} (received {heard[:60]!r})" if heard else cause)
        self.cause = cause
        """The message without the sample of bytes, which may differ each time."""
        self.heard = heard


class StoppedError(Exception):
    """The source was told to stop."""


def explain(error: BaseException) -> str:
    """A library's exception in plain words, with the cure where there is one."""
    origin: BaseException | None = error
    while origin:
        number = origin.args[0] if origin.args else None
        if isinstance(number, int) and number in _CURES:
            return _CURES[number]
        if isinstance(origin, socket.gaierror):
            return "the host's name is unknown; check its spelling"
        if isinstance(origin, OSError) and origin.errno and origin.errno > 0:
            return os.strerror(origin.errno).lower()
        origin = origin.__cause__ or origin.__context__
    return " ".join(str(error).split()) or type(error).__name__
