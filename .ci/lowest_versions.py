#!/usr/bin/env python3
"""Run the demo and the file readers with every dependency at the lowest version that pyproject.toml allows.

A lower bound is a promise that the numbers are right with that version. Run this with the oldest Python that we allow,
since old releases have no wheels for a new one.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
DEVELOPERS_EXTRAS = ("dev", "bench")
TEST_TOOLS = ("pytest", "pytest-timeout", "hypothesis", "openpyxl", "xlwt")


def lowest_versions(pyproject: Path) -> list[str]:
    """Each requirement of the package and of its users' extras, pinned to its lower bound."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, more in project["optional-dependencies"].items():
        if extra not in DEVELOPERS_EXTRAS:
            requirements += more
    pins = []
    for requirement in requirements:
        bound = re.fullmatch(r"([\w.\[\],-]+)\s*>=\s*([\w.]+)[^;]*(;.*)?", requirement)
        if not bound:
            sys.exit(f"'{requirement}' in pyproject.toml has no lower bound; write it as NAME>=VERSION")
        pins.append(f"{bound[1]}=={bound[2]}{bound[3] or ''}")
    return pins


def run(*command: str | Path) -> None:
    print("+", *command, flush=True)
    if status := subprocess.run(command, cwd=ROOT, env=os.environ | {"SLOW_TESTS": "1"}, check=False).returncode:
        sys.exit(f"This fails at the lowest versions, with status {status}. Mend the code, or raise a bound.")


def main() -> None:
    pins = lowest_versions(ROOT / "pyproject.toml")
    with tempfile.TemporaryDirectory(prefix="waferstress-lowest-") as scratch:
        venv.create(Path(scratch, "venv"), with_pip=True)
        programs = Path(scratch, "venv", "bin")
        python = programs / "python"
        run(python, "-m", "pip", "install", "--quiet", "--prefer-binary", ROOT, *pins, *TEST_TOOLS)
        run(programs / "waferstress", "demo", "--dir", Path(scratch, "demo"))
        # An old release may warn of what a newer one has dropped, which does no harm to its numbers.
        run(python, "-m", "pytest", "-q", "-o", "filterwarnings=ignore", "tests/formats", "tests/test_units.py")
        if SHARED.is_dir():
            run(python, SHARED / "check_cases.py", SHARED / "cases/exports", SHARED / "cases/field", SHARED / "public")


if __name__ == "__main__":
    main()
