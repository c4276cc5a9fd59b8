"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from tests.scans import scan

CHECKOUT = Path(__file__).parents[1]
PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]


def test_the_library_example(tmp_path, monkeypatch, capsys):
    for phase in ("pre", "post"):
        (tmp_path / f"W01_{phase}.csv").write_bytes(scan("W01", phase))
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (CHECKOUT / "docs" / "results.md").read_text(), re.DOTALL)[1], {})
    status, mean, _ = capsys.readouterr().out.split()
    assert (status, round(float(mean))) == ("ok", 200)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_warning_is_explained():
    source = "".join(path.read_text() for path in CHECKOUT.glob("daemon/**/*.py"))
    manual = "".join(page.read_text() for page in PAGES)
    codes = set(re.findall(r'Caution\(\s*"(\w+)"', source))
    assert "pre_scan_mismatch" in codes
    assert {code for code in codes if f"`{code}`" not in manual} == set()


def test_sql_stays_in_the_store_and_printing_in_the_commands():
    """What the architecture promises, where import-linter can't see it."""
    package = CHECKOUT / "daemon" / "waferstress"
    for call, home in ((r"\.execute(many|script)?\(", "store"), (r"(?<![\w.])print\(", "cli")):
        folders = {
            path.relative_to(package).parts[0] for path in package.rglob("*.py") if re.search(call, path.read_text())
        }
        assert folders == {home}
