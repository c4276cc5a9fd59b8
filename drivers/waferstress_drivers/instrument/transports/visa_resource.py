"""A VISA resource: a socket, a serial port, or a bus that carries messages (GPIB, USB, VXI-11)."""

import errno
import select
import socket
from threading import Lock

import pyvisa
from pyvisa import constants, rname
from pyvisa.resources import MessageBasedResource, SerialInstrument

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.transport import keep_alive

# A read that times out loses its bytes, so each asks for no more than a slow link brings in a second.
_CHUNK = 1024
# PyVISA shares one manager between all sources, and does not guard its making.
_MANAGER_LOCK = Lock()
_FLOW = {"none": "none", "xonxoff": "xon_xoff", "rtscts": "rts_cts", "dsrdtr": "dtr_dsr"}


class VisaResource:
    def __init__(self, name: str, library: str, line: LineSettings, timeout: float) -> None:
        self._name = name
        self._library = library
        self._line = line
        self._timeout = timeout
        self._resource: MessageBasedResource | None = None
        self._socket: socket.socket | None = None
        self.streams = False
        # A vendor's library also knows aliases, which only it can resolve.
        if library == "@py":
            try:
                parsed = rname.parse_resource_name(name)
                if isinstance(parsed, rname.TCPIPSocket) and not 0 < int(parsed.port) < 65536:
                    raise ValueError(parsed.port)
            except ValueError:
                raise ValueError(
                    f"'{name}' is not a VISA resource name; examples are TCPIP::HOST::5025::SOCKET, "
                    "ASRL/dev/ttyUSB0::INSTR and GPIB0::12::INSTR"
                ) from None

    def open(self) -> None:
        line = self._line
        milliseconds = max(round(self._timeout * 1000), 1)
        with _MANAGER_LOCK:
            manager = pyvisa.ResourceManager(self._library)
        resource = manager.open_resource(self._name, open_timeout=milliseconds)
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise ValueError("this kind of resource carries no messages")
        self._resource = resource
        resource.timeout = milliseconds
        self.streams = isinstance(resource, SerialInstrument) or resource.resource_class == "SOCKET"
        if isinstance(resource, SerialInstrument):
            resource.baud_rate = line.baud_rate
            resource.data_bits = line.data_bits
            resource.parity = constants.Parity[line.parity]
            resource.stop_bits = constants.StopBits(10 * line.stop_bits)
            resource.flow_control = constants.ControlFlow[_FLOW[line.flow_control]]
            resource.end_input = constants.SerialTermination.none
        elif self.streams:
            self._prepare_socket(resource)
        else:
            # On a bus, this is what discards a late reply.
            resource.clear()

    def write(self, data: bytes) -> None:
        assert self._resource
        self._resource.write_raw(data)

    def read(self) -> bytes:
        resource = self._resource
        assert resource
        count = min(resource.bytes_in_buffer, _CHUNK) if isinstance(resource, SerialInstrument) else _CHUNK
        if not count:
            return b""
        try:
            with resource.ignore_warning(constants.StatusCode.success_max_count_read):
                return bytes(resource.visalib.read(resource.session, count)[0])
        except pyvisa.VisaIOError as error:
            if error.error_code != constants.StatusCode.error_timeout:
                raise
        # pyvisa-py reports a closed connection as a timeout.
        if self._socket and select.select([self._socket], [], [], 0)[0] and not self._socket.recv(1, socket.MSG_PEEK):
            raise ConnectionResetError(errno.ECONNRESET, "closed")
        return b""

    def close(self) -> None:
        resource, self._resource, self._socket = self._resource, None, None
        if resource:
            session = resource.session
            try:
                resource.close()
            finally:
                # pyvisa-py never forgets a session, and years of reconnecting would add up.
                for records in ("sessions", "_last_status_in_session", "_ignore_warning_in_session"):
                    getattr(resource.visalib, records, {}).pop(session, None)

    def _prepare_socket(self, resource: MessageBasedResource) -> None:
        # Together, these make a read return at once with whatever has arrived.
        resource.set_visa_attribute(constants.ResourceAttribute.suppress_end_enabled, constants.VI_FALSE)
        resource.timeout = 0
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        connection = getattr(session, "interface", None)
        if isinstance(connection, socket.socket):
            # pyvisa-py opens a refused port without complaint.
            if number := connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(number, "not connected")
            keep_alive(connection)
            self._socket = connection
