"""A VISA resource: a socket, a serial port, or a bus that carries messages (GPIB, USB, VXI-11, HiSLIP)."""

import errno
import os
import select
import socket
from itertools import cycle
from pathlib import Path
from threading import Lock

import pyvisa
from pyvisa import constants, rname
from pyvisa.constants import StatusCode
from pyvisa.resources import MessageBasedResource, SerialInstrument

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.serial_port import SerialPort
from waferstress_drivers.instrument.transports.transport import Received, Transport, keep_alive

# A read that times out loses its bytes, so each asks for little. END can't be seen on a read that is exactly filled,
# so each connection asks for another amount, and a reply that was unlucky once is not so again.
_READ_SIZES = cycle((1024, 1020, 1016, 1008, 1004))
# pyvisa-py reports END on every USB read. Only one that brings less than was asked for has really met it.
_PYTHON_USB_READ_SIZE = 1024 * 1024
# PyVISA shares one manager between all sources, and does not guard its making.
_MANAGER_LOCK = Lock()
_FLOW = {"none": "none", "xonxoff": "xon_xoff", "rtscts": "rts_cts", "dsrdtr": "dtr_dsr"}


def visa_transport(name: str, library: str, base: Path, line: LineSettings, timeout: float) -> Transport:
    """The transport for a resource's name. Raises ValueError if that can never work."""
    try:
        parsed = rname.parse_resource_name(name)
        if isinstance(parsed, rname.TCPIPSocket) and not 0 < int(parsed.port) < 65536:
            raise ValueError(parsed.port)
    except ValueError:
        # A vendor's library also knows aliases, which only it can resolve.
        if library != "@py":
            return VisaResource(name, library, line, timeout, streams=None)
        raise ValueError(
            f"'{name}' is not a VISA resource name; examples are TCPIP::HOST::5025::SOCKET, "
            "ASRL/dev/ttyUSB0::INSTR and GPIB0::12::INSTR"
        ) from None
    if not isinstance(parsed, rname.ASRLInstr):
        line.refuse_for(name)
        return VisaResource(name, library, line, timeout, streams=parsed.resource_class == "SOCKET")
    if library == "@py":
        # pyvisa-py would open it through pyserial too, but without a lock, and dropping what has arrived.
        return SerialPort(f"COM{parsed.board}" if os.name == "nt" else parsed.board, base, line, timeout)
    return VisaResource(name, library, line, timeout, streams=True)


class VisaResource:
    def __init__(self, name: str, library: str, line: LineSettings, timeout: float, streams: bool | None) -> None:
        self.streams = streams
        self._name = name
        self._library = library
        self._line = line
        self._milliseconds = max(round(timeout * 1000), 1)
        self._read_size = 1
        self._resource: MessageBasedResource | None = None
        self._socket: socket.socket | None = None

    def open(self) -> None:
        with _MANAGER_LOCK:
            manager = pyvisa.ResourceManager(self._library)
        resource = manager.open_resource(self._name, open_timeout=self._milliseconds)
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise ValueError("this kind of resource carries no messages")
        self._resource = resource
        self.streams = isinstance(resource, SerialInstrument) or resource.resource_class == "SOCKET"
        resource.timeout = self._milliseconds
        if isinstance(resource, SerialInstrument):
            self._prepare_serial(resource)
            return
        self._line.refuse_for(self._name)
        if self.streams:
            self._prepare_socket(resource)
        else:
            self._prepare_bus(resource)

    def write(self, data: bytes) -> None:
        assert self._resource
        self._resource.timeout = self._milliseconds
        self._resource.write_raw(data)

    def read(self) -> Received:
        resource = self._resource
        assert resource
        if isinstance(resource, SerialInstrument):
            count = resource.bytes_in_buffer
            return Received(self._read(resource, count).data if count else b"")
        if not self.streams:
            return self._read(resource, self._read_size)
        resource.timeout = 0
        data = self._read(resource, self._read_size).data
        # pyvisa-py reports a closed connection as a timeout.
        if not data and self._socket and _is_closed(self._socket):
            raise ConnectionResetError(errno.ECONNRESET, "closed")
        return Received(data)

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

    def _read(self, resource: MessageBasedResource, count: int) -> Received:
        try:
            with resource.ignore_warning(StatusCode.success_max_count_read):
                data, status = resource.visalib.read(resource.session, count)
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise
            return Received(b"")
        may_go_on = status == StatusCode.success_max_count_read or len(data) >= _PYTHON_USB_READ_SIZE
        return Received(bytes(data), ended=resource.resource_class == "INSTR" and not may_go_on)

    def _prepare_serial(self, resource: SerialInstrument) -> None:
        line = self._line
        resource.lock_excl(self._milliseconds)
        attributes = {
            "baud_rate": line.baud_rate,
            "data_bits": line.data_bits,
            "parity": constants.Parity[line.parity],
            "stop_bits": constants.StopBits(10 * line.stop_bits),
            "flow_control": constants.ControlFlow[_FLOW[line.flow_control]],
        }
        for key, value in attributes.items():
            try:
                setattr(resource, key, value)
            except pyvisa.VisaIOError:
                raise ValueError(f"the device does not take {key} = {getattr(line, key)}") from None
        resource.end_input = constants.SerialTermination.none

    def _prepare_socket(self, resource: MessageBasedResource) -> None:
        # With this and no timeout, a read returns at once with whatever has arrived.
        resource.set_visa_attribute(constants.ResourceAttribute.suppress_end_enabled, constants.VI_FALSE)
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        connection = getattr(session, "interface", None)
        # A vendor's library may call a short read a timeout, and so is left to read byte by byte.
        if isinstance(connection, socket.socket):
            # pyvisa-py opens a refused port without complaint.
            if number := connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(number, "not connected")
            keep_alive(connection)
            self._socket, self._read_size = connection, next(_READ_SIZES)

    def _prepare_bus(self, resource: MessageBasedResource) -> None:
        is_python = type(resource.visalib).__module__.startswith("pyvisa_py.")
        is_usb = resource.interface_type == constants.InterfaceType.usb and resource.resource_class == "INSTR"
        self._read_size = _PYTHON_USB_READ_SIZE if is_python and is_usb else next(_READ_SIZES)
        try:
            # This discards a late reply. Where it can't be done, as on USB, the next command does.
            resource.clear()
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_nonsupported_operation:
                raise


def _is_closed(connection: socket.socket) -> bool:
    return bool(select.select([connection], [], [], 0)[0]) and not connection.recv(1, socket.MSG_PEEK)
