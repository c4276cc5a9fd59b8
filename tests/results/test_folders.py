import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.scans import scan
from waferstress.results.folders import wafer_folder
from waferstress.scan import label_key

AWKWARD = ["A/1", "A_1", "A\\1", "..", ".", "CON", "nul.txt", "COM1", "a.", "x" * 300, "x" * 301, "晶圆一", "晶圆二"]
AWKWARD += ["summary.csv", "INDEX.HTML", ".staging", "=1+1", "-rf", "ı", "i", "a:b", "a*", "W 1"]  # noqa: RUF001


def assert_safe(name):
    assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|^[.-]|[. ]$', name)
    assert not re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|summary\.csv|index\.html", name, re.IGNORECASE)
    assert 0 < len(name) <= 48
    assert len(name.encode()) < 255


@pytest.mark.parametrize("wafer_id", ["W01", "wafer40", "07", "A_1", "L-123.4"])
def test_an_ordinary_id_is_its_own_folder(wafer_id):
    assert wafer_folder(wafer_id) == wafer_id


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.text(min_size=1) | st.sampled_from(AWKWARD), unique_by=label_key, min_size=2))
def test_any_id_is_safe_and_distinct_on_a_windows_share(ids):
    names = [wafer_folder(wafer_id) for wafer_id in ids]
    for name in names:
        assert_safe(name)
    assert len({name.upper() for name in names}) == len(ids)


@pytest.mark.slow
def test_awkward_ids_get_results_inside_the_results_folder(fab):
    for wafer_id in AWKWARD:
        fab.take_wafer(wafer_id)
    assert sorted(result["wafer_id"] for result in fab.saved()) == sorted(AWKWARD)
    assert len(list(fab.folder.rglob("result.json"))) == len(list(fab.results_dir.iterdir())) == len(AWKWARD)


def test_one_wafer_has_one_folder_however_its_id_is_typed(fab):
    fab.take_wafer("W01")
    fab.take("again.csv", scan("w01", "post", 16, like="W01"))
    assert [path.name for path in fab.results_dir.iterdir()] == ["W01"]
    assert [result["wafer_id"] for result in fab.results()] == ["W01", "w01"]
