import csv
import io
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.reports.samples import row
from waferstress.reports.summary import summary_csv
from waferstress.results.row import COLUMNS


def test_pandas_reads_ids_as_typed_and_numbers_as_numbers():
    wafers = ["W01", "A/1", "L7-03", "晶圆 07", 'a,"b"', "a;b", "x=1", "µ'"]
    rows = [row(wafer, -312.5) for wafer in wafers] + [row("late", None)]
    table = pd.read_csv(io.BytesIO(summary_csv(rows)))
    assert tuple(table.columns) == COLUMNS
    assert table.wafer_id.tolist() == [*wafers, "late"]
    assert table.stress_mpa.dropna().tolist() == [-312.5] * len(wafers)
    assert pd.to_datetime(table.measured_at)[0] == pd.Timestamp("2026-03-02 14:15Z")


def test_new_columns_follow_the_released_ones_and_named_header_keys_come_last():
    released = (Path(__file__).parents[1] / "stored/format-1/results/summary.csv").read_text("utf-8-sig").split()[0]
    header = {"Chamber ID": "=PM2", "Bias": "-12.5", "STATUS": "fine"}
    content = summary_csv([row(trusted=False, header=header), row()], ["chamber_id", "Bias", "status"])
    assert content.decode("utf-8-sig").startswith(f"{released},trusted,quantity,")
    table = pd.read_csv(io.BytesIO(content))
    assert table.trusted.tolist() == [False, True]
    assert table.iloc[0, -3:].to_dict() == {"chamber_id": "'=PM2", "Bias": -12.5, "header_status": "fine"}


def test_an_empty_summary_has_its_header_and_the_mark_that_excel_needs():
    assert summary_csv([]) == b"\xef\xbb\xbf" + ",".join(COLUMNS).encode() + b"\r\n"


@pytest.mark.parametrize("separator", ",;")
@given(st.text(alphabet='=+-@;," \t\r\na1\uff1d', max_size=6))
@example("=1+1")
@example(" @SUM(A1)")
@example("\t=1")
@example("a;=1")
@example('a;"=1')
@example("a\n-1")
def test_no_text_becomes_a_formula(separator, text):
    content = summary_csv([row(text, lot=text, folder=text)]).decode("utf-8-sig")
    _, cells = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
    assert not [cell for cell in cells if re.match(r"\s*[-=+@\uff1d]", cell)]


def test_the_summary_needs_no_heavy_library():
    code = "import sys, waferstress.reports.summary; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "scipy", "matplotlib", "jinja2"} & set(loaded)
