"""The demo, the built package, the installer and the systemd units."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fab import waferstress
from waferstress.settings.load import load_settings

CHECKOUT = Path(__file__).parents[1]
UNITS = [CHECKOUT / "systemd" / name for name in ("waferstress.service", "waferstress-console.service")]

needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def assert_demo_worked(output, folder):
    rows = [line.split() for line in output.splitlines() if re.match(r"W\d\d ", line)]
    assert {row[1] for row in rows} == {"folder", "VISA"}
    assert [float(row[5]) for row in rows] == pytest.approx([float(row[4]) for row in rows], rel=0.03)
    assert len(list(folder.glob("waferstress-demo/results/W*/*/report.html"))) == len(rows) == 6
    assert list(folder.glob("waferstress-demo/results/AL01/*/series.html"))


@pytest.mark.slow
def test_the_demo_keeps_out_of_a_real_installation(tmp_path, monkeypatch):
    monkeypatch.setenv("WAFERSTRESS_DATA_DIR", str(tmp_path / "real"))
    assert_demo_worked(waferstress("demo", cwd=tmp_path).stdout, tmp_path)
    assert not (tmp_path / "real").exists()
    waferstress("demo", "--dir", tmp_path, expect=2)


@needs_systemd
@pytest.mark.parametrize(("shipped", "exposure"), list(zip(UNITS, [2.5, 1.8], strict=True)))
def test_a_unit_is_valid_and_tight(tmp_path, shipped, exposure):
    unit = tmp_path / shipped.name
    unit.write_text(shipped.read_text().replace("/opt/waferstress/current/bin", str(Path(sys.executable).parent)))
    assert run("systemd-analyze", "verify", unit).stderr == ""
    report = run("systemd-analyze", "security", "--offline=true", shipped).stdout
    assert float(re.search(r"Overall exposure level.*: ([\d.]+)", report)[1]) <= exposure


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_the_demo_works_from_a_wheel_and_from_a_git_url(tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", CHECKOUT)
    run(sys.executable, "-m", "venv", tmp_path / "env")
    pip, command = tmp_path / "env" / "bin" / "pip", tmp_path / "env" / "bin" / "waferstress"
    for name, package in (("wheel", next(tmp_path.glob("dist/*.whl"))), ("git", f"git+{CHECKOUT.as_uri()}")):
        run(pip, "install", package)
        (tmp_path / name).mkdir()
        assert_demo_worked(run(command, "demo", cwd=tmp_path / name).stdout, tmp_path / name)
        run(pip, "uninstall", "--yes", "waferstress")


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_the_installer_installs_and_upgrades_keeping_settings_data_and_extras(tmp_path):
    root = tmp_path / "staging root"
    install = [CHECKOUT / "systemd" / "install.sh", "--root", root]
    environment = os.environ | {"PYTHON": sys.executable}
    run(*install, "--usb", "--gpib", env=environment)
    settings, current = root / "etc/waferstress/waferstress.toml", root / "opt/waferstress/current"
    assert load_settings(settings).data_dir == Path("/var/lib/waferstress/state")
    for unit in UNITS:
        assert (root / "etc/systemd/system" / unit.name).read_bytes() == unit.read_bytes()
    assert "dialout" in (root / "usr/lib/sysusers.d/waferstress.conf").read_text()
    first = current.resolve()

    data = root / "var/lib/waferstress/state/ledger.sqlite"
    data.parent.mkdir(parents=True)
    for path in (settings, data):
        path.write_text("precious")
    assert subprocess.run(install, env=environment | {"PYTHON": "false"}, capture_output=True).returncode
    assert list(first.parent.iterdir()) == [current.resolve()] == [first]
    assert "Upgraded" in run(*install, env=environment).stdout
    assert current.resolve() != first
    assert first.exists()
    installed = {path.name for path in current.glob("lib/python*/site-packages/*")}
    assert installed & {"usb", "gpib_ctypes", "SurfaceTopography"} == {"usb", "gpib_ctypes"}
    assert settings.read_text() == data.read_text() == "precious"
    assert "waferstress" in run(root / "usr/local/bin/waferstress", "--version").stdout
