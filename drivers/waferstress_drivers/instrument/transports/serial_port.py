"""A serial device, or one of pyserial's URLs."""

import errno
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import serial

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.transport import Received, keep_alive

if TYPE_CHECKING:
    from waferstress_drivers.instrument.transports.terminal import Terminal

_CHUNK = 65536


class SerialPort:
    streams = True

    def __init__(self, name: str, base: Path, line: LineSettings, timeout: float) -> None:
        self._line = line
        self._timeout = timeout
        self._name = str(base / name) if "/" in name and "://" not in name else name
        self._port: serial.Serial | None = None
        self._terminal: Terminal | None = None
        url = urlsplit(name if "://" in name else "")
        self._is_rfc2217 = url.scheme == "rfc2217"
        if url.scheme in ("socket", "rfc2217") and not (url.hostname and url.port):
            raise ValueError(f"the port {name} must read {url.scheme}://HOST:PORT")
        if url.scheme in ("socket", "loop"):
            line.refuse_for(name)
        if line.flow_control == "dsrdtr" and (self._is_rfc2217 or os.name != "nt"):
            raise ValueError(
                'flow_control = "dsrdtr" would do nothing, as only a port of a Windows computer has it; '
                'use "rtscts", with a cable that takes the tool\'s DTR to CTS, or "none"'
            )
        # A URL such as hwgrep:// looks for its device at once, and that may be plugged in later.
        with suppress(serial.SerialException):
            self._unopened()

    def open(self) -> None:
        self._port = port = self._unopened()
        # Opening would throw away what has already arrived, and a tool that only prints can't repeat it.
        vars(port).update(reset_input_buffer=lambda: None, _reset_input_buffer=lambda: None)
        port.open()
        if connection := getattr(port, "_socket", None):
            keep_alive(connection)
        if (descriptor := getattr(port, "fd", None)) is not None:
            # Imported here, since Windows has no termios.
            from waferstress_drivers.instrument.transports.terminal import Terminal

            self._terminal = Terminal(descriptor, self._line)

    def write(self, data: bytes) -> None:
        assert self._port
        self._port.write(data)

    def read(self) -> Received:
        assert self._port
        data = _queued_by_rfc2217(self._port) if self._is_rfc2217 else self._port.read(_CHUNK)
        return self._terminal.checked(data) if self._terminal else Received(data)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is None:
            return
        connection = getattr(port, "_socket", None)
        try:
            if self._terminal:
                self._terminal.release()
            # Output that flow control holds back would delay closing for half a minute.
            if self._line.flow_control != "none" and not connection:
                port.reset_output_buffer()
        finally:
            port.close()
            # pyserial leaves a socket open if the peer has reset it.
            if connection:
                connection.close()

    def _unopened(self) -> serial.Serial:
        line = self._line
        return serial.serial_for_url(
            self._name,
            do_not_open=True,
            baudrate=line.baud_rate,
            bytesize=line.data_bits,
            parity=line.parity[0].upper(),
            stopbits=line.stop_bits,
            xonxoff=line.flow_control == "xonxoff",
            rtscts=line.flow_control == "rtscts",
            dsrdtr=line.flow_control == "dsrdtr",
            timeout=0,
            write_timeout=None if self._is_rfc2217 else self._timeout,
            exclusive=True,
        )


def _queued_by_rfc2217(port: Any) -> bytes:
    """Empty pyserial's queue. Its own `read` gives one byte a call, and none at all once the peer has closed."""
    was_connected = port._thread.is_alive()
    # The queue ends with None when the connection does.
    data = b"".join(port._read_buffer.get() or b"" for _ in range(min(port._read_buffer.qsize(), _CHUNK)))
    if not data and not was_connected:
        raise ConnectionResetError(errno.ECONNRESET, "closed")
    return data
