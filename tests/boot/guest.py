"""A Debian guest under QEMU's emulation. Commands reach it through the guest agent, as it has no network."""

import base64
import json
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from itertools import count

# Emulation is slow, and much slower on a busy computer.
PATIENCE_SECONDS = 1800
KERNEL_OPTIONS = "root=/dev/nvme0n1 rw console=ttyS0 mitigations=off"


def eventually(condition, what, seconds=PATIENCE_SECONDS / 2):
    """Poll until `condition()` is truthy, and return that value. Seldom, since each look slows the guest."""
    deadline = time.monotonic() + seconds
    while True:
        asked = time.monotonic()
        if value := condition():
            return value
        assert asked < deadline, f"still waiting after {seconds:.0f} s: {what}"
        time.sleep(min(max(time.monotonic() - asked, 1), 10))


class Guest:
    """`serial_ports` are QEMU's character devices for ttyS1 and up. The kernel's console goes to `folder`."""

    def __init__(self, folder, kernel, disk, software, serial_ports=()):
        # A socket's path must be short, which the checkout's may not be.
        self._sockets = tempfile.TemporaryDirectory()
        self._agent = f"{self._sockets.name}/agent"
        self._numbers = count(1)
        self._process = None
        self._command = [
            *("qemu-system-x86_64", "-accel", "tcg", "-cpu", "Nehalem", "-m", "3G"),
            # The guest's clock counts its instructions, so the service's time limits hold however slow emulation is.
            *("-icount", "shift=0"),
            *("-nodefaults", "-nic", "none", "-display", "none", "-kernel", kernel, "-append", KERNEL_OPTIONS),
            *("-drive", f"file={disk},format=raw,if=none,id=root", "-device", "nvme,drive=root,serial=root"),
            *("-drive", f"file={software},format=raw,if=virtio,readonly=on", "-device", "virtio-rng"),
            *("-chardev", f"socket,id=agent,path={self._agent},server=on,wait=off", "-device", "virtio-serial"),
            *("-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0"),
            *("-chardev", f"file,id=console,path={folder / 'console.log'},append=on", "-serial", "chardev:console"),
        ]
        for number, device in enumerate(serial_ports, 1):
            self._command += ["-chardev", f"{device},id=tty{number}", "-serial", f"chardev:tty{number}"]

    def __enter__(self):
        try:
            self.power_on()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.cut_power()
        self._sockets.cleanup()

    def power_on(self):
        self._process = subprocess.Popen(self._command)
        self._until_booted(unlike=None)

    def cut_power(self):
        """Whatever the guest has not yet written to its disk is lost."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def shut_down(self):
        self.run("systemd-run --on-active=2 systemctl poweroff")
        self._process.wait(PATIENCE_SECONDS)

    def reboot(self):
        earlier = self._boot_id()
        self.run("systemd-run --on-active=2 systemctl reboot")
        self._until_booted(unlike=earlier)

    def run(self, script, stdin=b"", expect=(0,)):
        """Run a shell script as root, and return its output."""
        command = {"path": "/bin/bash", "arg": ["-ec", script], "capture-output": True}
        if stdin:
            command["input-data"] = base64.b64encode(stdin).decode()
        started = self._ask("guest-exec", command)
        deadline, nap = time.monotonic() + PATIENCE_SECONDS, 0.1
        while not (state := self._ask("guest-exec-status", started))["exited"]:
            assert time.monotonic() < deadline, f"still running: {script}"
            time.sleep(nap := min(nap * 1.3, 2))
        output, errors = (base64.b64decode(state.get(key, "")).decode() for key in ("out-data", "err-data"))
        assert state.get("exitcode") in expect, f"{script}\nended with {state.get('exitcode')}\n{output}{errors}"
        return output

    def write(self, path, data):
        self.run(f"mkdir -p $(dirname {path}); cat > {path}", data.encode() if isinstance(data, str) else data)

    def _boot_id(self):
        return self.run("cat /proc/sys/kernel/random/boot_id")

    def _until_booted(self, unlike):
        def is_up():
            assert self._process.poll() is None, "QEMU has ended"
            # A guest that is going down may drop a command at any step.
            with suppress(OSError, AssertionError):
                self._ask("guest-ping", {}, seconds=5)
                return self._boot_id() != unlike

        eventually(is_up, "the guest's boot", PATIENCE_SECONDS)
        self.run("systemctl is-system-running --wait", expect=(0, 1))

    def _ask(self, command, arguments, seconds=120):
        number = next(self._numbers)
        with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
            connection.settimeout(seconds)
            connection.connect(self._agent)
            connection.sendall(json.dumps({"execute": command, "arguments": arguments, "id": number}).encode())
            # Replies to requests that timed out may come first.
            for line in replies:
                if (reply := json.loads(line)).get("id") == number:
                    assert "return" in reply, reply
                    return reply["return"]
        raise ConnectionResetError("the guest agent hung up")
