"""A serial device, or one of pyserial's URLs."""

from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import serial

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.transport import keep_alive

_CHUNK = 65536


class SerialPort:
    streams = True

    def __init__(self, name: str, base: Path, line: LineSettings, timeout: float) -> None:
        self._line = line
        self._timeout = timeout
        self._name = name
        if "://" not in self._name and "/" in self._name:
            self._name = str(base / self._name)
        if self._name.startswith(("socket://", "rfc2217://")):
            url = urlsplit(self._name)
            if not (url.hostname and url.port):
                raise ValueError(f"the port {self._name} must read {url.scheme}://HOST:PORT")
        # A URL such as hwgrep:// looks for its device at once, and that may be plugged in later.
        with suppress(serial.SerialException):
            self._unopened()
        self._port: serial.Serial | None = None

    def open(self) -> None:
        self._port = port = self._unopened()
        # Opening would throw away what has already arrived, and a tool that only prints can't repeat it.
        vars(port).update(reset_input_buffer=lambda: None, _reset_input_buffer=lambda: None)
        port.open()
        if connection := getattr(port, "_socket", None):
            keep_alive(connection)

    def write(self, data: bytes) -> None:
        assert self._port
        self._port.write(data)

    def read(self) -> bytes:
        assert self._port
        return self._port.read(_CHUNK)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is None:
            return
        connection = getattr(port, "_socket", None)
        try:
            # Output that flow control holds back would delay closing for half a minute.
            if self._line.flow_control != "none":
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
            write_timeout=None if self._name.startswith("rfc2217://") else self._timeout,
            exclusive=True,
        )
