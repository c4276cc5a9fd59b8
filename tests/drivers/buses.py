"""An instrument on each bus that carries messages: VXI-11 and HiSLIP on loopback, and USBTMC below the real PyUSB."""

import errno
import struct
from array import array
from contextlib import contextmanager
from unittest.mock import patch

import usb.backend.libusb1
import usb.core

from tests.drivers.rig import tcp_server

STALL = b"~"
"""A reply that ends with this gets no END."""


class Device:
    """Holds the reply to the latest command until it is read."""

    def __init__(self, answer):
        self._answer = answer
        self._output = b""
        self.empty_reads = 0

    def write(self, command):
        self._output = self._answer(command)

    def read(self, size):
        """The next bytes, and whether END comes with them."""
        data, self._output = self._output[:size], self._output[size:]
        self.empty_reads += not data
        return data, bool(data) and not self._output and not data.endswith(STALL)


@contextmanager
def vxi11(device):
    create_link, write, read = 10, 11, 12
    timed_out, end, count_reached = 15, 4, 1

    def result(procedure, arguments):
        if procedure == create_link:
            return struct.pack(">4I", 0, 1, 0, 4096)
        if procedure == write:
            size = int.from_bytes(arguments[16:20])
            device.write(arguments[20 : 20 + size])
            return struct.pack(">2I", 0, size)
        if procedure == read:
            data, ended = device.read(int.from_bytes(arguments[4:8]))
            head = struct.pack(">3I", 0 if data else timed_out, end if ended else count_reached, len(data))
            return head + data + bytes(-len(data) % 4)
        return struct.pack(">I", 0)

    def attend(connection):
        with connection.makefile("rb") as stream:
            while mark := stream.read(4):
                call = stream.read(int.from_bytes(mark) & 0x7FFFFFFF)
                reply = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0) + result(call[23], call[40:])
                connection.sendall((len(reply) | 1 << 31).to_bytes(4) + reply)

    with tcp_server(attend) as port:
        yield f"TCPIP::127.0.0.1,{port}::INSTR"


@contextmanager
def hislip(device):
    header = struct.Struct("!2sBBIQ")
    data_part, data_end, message_size = 6, 7, 15
    # Starting each channel, agreeing on a size, and the two steps of a clear.
    responses = {0: 1, 17: 18, message_size: 16, 19: 23, 8: 9}

    def attend(connection):
        def send(kind, parameter=0, payload=b""):
            connection.sendall(header.pack(b"HS", kind, 0, parameter, len(payload)) + payload)

        with connection.makefile("rb") as stream:
            while head := stream.read(header.size):
                _, kind, _, number, size = header.unpack(head)
                payload = stream.read(size)
                if kind == data_end:
                    device.write(payload)
                    while (part := device.read(700))[0]:
                        send(data_end if part[1] else data_part, number, part[0])
                else:
                    send(responses[kind], payload=payload if kind == message_size else b"")

    with tcp_server(attend) as port:
        yield f"TCPIP::127.0.0.1::hislip0,{port}::INSTR"


class _Descriptor(dict):
    def __getattr__(self, field):
        return self.get(field, 0)


class _UsbBus(usb.backend.IBackend):
    """Stands where libusb does, with one USBTMC device that sends at most 496 bytes a transfer."""

    def __init__(self, device):
        self._device = device
        self._request = b""

    def enumerate_devices(self):
        return ["the device"]

    def get_device_descriptor(self, *_):
        return _Descriptor(idVendor=0x1234, idProduct=0x5678, iSerialNumber=1, bNumConfigurations=1)

    def get_configuration_descriptor(self, *_):
        return _Descriptor(bConfigurationValue=1, bNumInterfaces=1)

    def get_interface_descriptor(self, _device, _interface, alternative, _configuration):
        return [_Descriptor(bInterfaceClass=0xFE, bInterfaceSubClass=3, bNumEndpoints=2)][alternative]

    def get_endpoint_descriptor(self, _device, number, *_):
        return _Descriptor(bEndpointAddress=(0x01, 0x82)[number], bmAttributes=2, wMaxPacketSize=64)

    def open_device(self, *_):
        return 1

    get_configuration = close_device = claim_interface = release_interface = open_device

    def ctrl_transfer(self, _handle, _type, request, value, _index, buffer, _timeout):
        get_descriptor, capabilities = 6, 7
        if request == get_descriptor:
            # The serial number "7", or the list of languages.
            answer = b"\4\0037\0" if value & 0xFF else b"\4\3\x09\4"
        else:
            answer = b"\1".ljust(24, b"\0") if request == capabilities else b"\x81\0"
        buffer[: len(answer)] = array("B", answer)
        return len(answer)

    def bulk_write(self, _handle, _endpoint, _interface, data, _timeout):
        self._request = bytes(data)
        if data[0] == 1:
            self._device.write(self._request[12 : 12 + self._size()])
        return len(data)

    def bulk_read(self, _handle, _endpoint, _interface, buffer, _timeout):
        data, ended = self._device.read(min(self._size(), 496))
        if not data:
            raise usb.core.USBTimeoutError("timed out", errno=errno.ETIMEDOUT)
        packet = self._request[:4] + struct.pack("<IB3x", len(data), ended) + data
        buffer[: len(packet)] = array("B", packet)
        return len(packet)

    def _size(self):
        return int.from_bytes(self._request[4:8], "little")


@contextmanager
def usbtmc(device):
    with patch.object(usb.backend.libusb1, "get_backend", return_value=_UsbBus(device)):
        yield "USB::0x1234::0x5678::7::INSTR"
