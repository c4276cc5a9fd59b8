"""How a link fails, and the plain words for a library's exception."""

import errno
import os
import socket

_IN_USE = "another program has the port, perhaps the running service"
_HUNG_UP = "the instrument closed the connection"
_CURES = {
    errno.ENOENT: "there is no such device; check its name, and that it is plugged in",
    errno.EACCES: "permission denied; the service's user needs the device's group: dialout, or a udev rule's",
    errno.ENOTTY: "that is not a serial port; check its name",
    errno.EINVAL: "the device refuses these settings; check baud_rate, data_bits, parity and flow_control",
    errno.EAGAIN: _IN_USE,
    errno.EBUSY: _IN_USE,
    errno.EIO: "the device is gone; check its cable",
    errno.ECONNREFUSED: "the connection was refused; check that the instrument is on, and its address and port",
    errno.ECONNRESET: _HUNG_UP,
    errno.EPIPE: _HUNG_UP,
}
# pyvisa-py tells these apart only by their text.
_NO_USB = "USB support is not installed; run the installer with --usb, or install the extra `usb`"
_NO_GPIB = "GPIB support is not installed; install linux-gpib, and run the installer with --gpib"
_CURES_BY_WORDS = {
    "install PyUSB": _NO_USB,
    "PyUSB does not seem": _NO_USB,
    "install linux-gpib": _NO_GPIB,
    "could not locate the gpib library": _NO_GPIB,
    "No device found": "no such USB device can be opened; check its cable, the resource's name and the udev rule",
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
    text = " ".join(str(error).split())
    return next((cure for words, cure in _CURES_BY_WORDS.items() if words in text), text or type(error).__name__)
