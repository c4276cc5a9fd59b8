"""The guest's two disks: Debian, and the checkouts with every wheel that they need. Slow parts are cached."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from copy import copy
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("BOOT_CACHE", CHECKOUT / "build" / "boot"))
RELEASED_COMMIT = "78a7620"
EXTRAS = ["usb", "gpib"]
PACKAGES = "systemd-sysv,udev,dbus,kmod,linux-image-cloud-amd64,qemu-guest-agent,python3-venv,samba,cifs-utils"
FILES = {
    "etc/hostname": "guest\n",
    "etc/hosts": "127.0.0.1 localhost guest\n",
    "etc/fstab": "/dev/nvme0n1 / ext4 defaults 0 0\n/dev/vda /media/software ext4 ro 0 0\n",
    "etc/pip.conf": "[global]\nno-index = true\nfind-links = /media/software/wheels\n",
    "etc/samba/smb.conf": (
        "[global]\ninterfaces = 127.0.0.1\nbind interfaces only = yes\nmap to guest = bad user\nload printers = no\n"
        "[tool]\npath = /srv/tool\nguest ok = yes\n"
    ),
}
# They would wait for a network, or take the emulated processor from the service.
MASKED = ["nmbd.service", "samba-ad-dc.service", "apt-daily.timer", "apt-daily-upgrade.timer", "e2scrub_reap.service"]


def run(*command, **options):
    return subprocess.run(command, check=True, **options)


def cached(name, recipe, make):
    """The folder that `make` fills, which is made again only when `recipe` changes."""
    folder = CACHE / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
    if not folder.exists():
        for outdated in CACHE.glob(f"{name}-*"):
            shutil.rmtree(outdated)
        unfinished = CACHE / f"{name}-unfinished"
        unfinished.mkdir(parents=True)
        make(unfinished)
        unfinished.rename(folder)
    return folder


def copy_disk(source, target):
    run("cp", "--sparse=always", source, target)


def debian():
    """A folder with the `kernel` and the root `disk` of this computer's own release of Debian."""
    suite = platform.freedesktop_os_release()["VERSION_CODENAME"]

    def make(folder):
        root = folder / "root"
        run("mmdebstrap", "--variant=minbase", f"--include={PACKAGES}", suite, root)
        for name, text in FILES.items():
            (root / name).write_text(text)
        for unit in MASKED:
            (root / "etc/systemd/system" / unit).symlink_to("/dev/null")
        shutil.copy(next(root.glob("boot/vmlinuz-*")), folder / "kernel")
        (folder / "python-version").write_text((root / "usr/bin/python3").readlink().name.removeprefix("python"))
        run("mke2fs", "-q", "-t", "ext4", "-d", root, folder / "disk", "5G")
        shutil.rmtree(root)

    return cached("debian", (suite, PACKAGES, FILES, MASKED), make)


def software(disk):
    """Make the disk with /released, /checkout as it stands now, and /wheels."""
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        root.chmod(0o755)
        (root / "released").mkdir()
        archive = run("git", "archive", RELEASED_COMMIT, cwd=CHECKOUT, capture_output=True).stdout
        run("tar", "-x", "-C", root / "released", input=archive)
        listed = run("git", "ls-files", "-co", "--exclude-standard", cwd=CHECKOUT, capture_output=True, text=True)
        for name in listed.stdout.splitlines():
            if (CHECKOUT / name).exists():
                (root / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(CHECKOUT / name, root / "checkout" / name)
        for wheel in wheels(requirements(root / "released") | requirements(root / "checkout")).iterdir():
            (root / "wheels").mkdir(exist_ok=True)
            shutil.copy(with_bytecode(wheel), root / "wheels")
        run("mke2fs", "-q", "-F", "-t", "ext4", "-d", root, disk, "2G")
    return disk


def requirements(checkout):
    tables = tomllib.loads((checkout / "pyproject.toml").read_text())
    project = tables["project"]
    optional = [name for extra in EXTRAS for name in project["optional-dependencies"].get(extra, [])]
    return {*tables["build-system"]["requires"], *project["dependencies"], *optional}


def wheels(wanted):
    version = (debian() / "python-version").read_text()

    def download(folder):
        options = ["--quiet", "--only-binary=:all:", "--python-version", version, "--dest", folder]
        run(sys.executable, "-m", "pip", "download", *options, *wanted)

    return cached("wheels", (version, sorted(wanted)), download)


def with_bytecode(wheel):
    """The wheel, compiled and uncompressed here, since both would take the emulated processor minutes."""

    def repack(folder):
        with tempfile.TemporaryDirectory() as unpacked, zipfile.ZipFile(wheel) as original:
            original.extractall(unpacked)
            # The guest's Python is this computer's own, as both have one release of Debian.
            run("/usr/bin/python3", "-m", "compileall", "-qq", "--invalidation-mode=unchecked-hash", unpacked)
            with zipfile.ZipFile(folder / wheel.name, "w") as repacked:
                for entry in original.infolist():
                    repacked.writestr(copy(entry), original.read(entry), zipfile.ZIP_STORED)
                for compiled in Path(unpacked).rglob("*.pyc"):
                    if (name := str(compiled.relative_to(unpacked))) not in original.NameToInfo:
                        repacked.write(compiled, name)

    return cached(f"compiled/{wheel.name.partition('-')[0]}", wheel.name, repack) / wheel.name
