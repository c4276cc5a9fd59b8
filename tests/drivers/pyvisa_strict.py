"""A VISA library, "@strict", with the habits that vendors' have and pyvisa-py has not.

It knows aliases, a timeout of 0 fails writes too, a short read is a timeout, and it hides its sockets.
"""

from types import SimpleNamespace

from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa_py.highlevel import PyVisaLibrary

ALIASES = {}


class _Opaque(SimpleNamespace):
    def __getattr__(self, name):
        return None if name == "interface" else getattr(self.session, name)


class StrictLibrary(PyVisaLibrary):
    locked = 0

    def parse_resource_extended(self, session, name):
        return super().parse_resource_extended(session, ALIASES.get(name, name))

    def open(self, session, name, *arguments):
        opened, status = super().open(session, ALIASES.get(name, name), *arguments)
        self.sessions[opened] = _Opaque(session=self.sessions[opened])
        return opened, status

    def lock(self, *_):
        StrictLibrary.locked += 1
        return "", StatusCode.success

    def write(self, session, data):
        if self.get_attribute(session, ResourceAttribute.timeout_value)[0] == 0:
            self.handle_return_value(session, StatusCode.error_timeout)
        return super().write(session, data)

    def read(self, session, count):
        data, status = super().read(session, count)
        if len(data) < count and self.sessions[session].parsed.resource_class == "SOCKET":
            self.handle_return_value(session, StatusCode.error_timeout)
        return data, status


WRAPPER_CLASS = StrictLibrary
