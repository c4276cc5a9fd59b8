import csv
import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from waferstress.results.points_file import points_csv


def rows(**columns):
    return list(csv.reader(io.StringIO(points_csv({k: np.array(v, float) for k, v in columns.items()}).decode())))


@given(st.floats(1e-12, 1e7), st.sampled_from([-1, 1]))
def test_a_number_is_written_to_its_columns_digits_and_no_more(size, sign):
    value = sign * size
    written = rows(z_pre_um=[value], stress_xx_mpa=[value], stress_uncertainty_mpa=[value])[1]
    for text, digits in zip(written, (9, 7, 4), strict=True):
        assert abs(float(text) / value - 1) <= 0.51 * 10.0 ** (1 - digits)
        assert size >= 10**digits or float(text) == float(f"{float(text):.{digits}g}")


def test_what_is_unknown_is_empty_and_no_row_is_lost_between_blocks():
    table = rows(x_mm=np.arange(10_000), a=[np.nan, -0.0] * 5000, b=[np.inf, np.nan] * 5000)
    assert table[:3] == [["x_mm", "a", "b"], ["0", "", ""], ["1", "0", ""]]
    assert rows(a=[90, 10.05], b=[100.5, 100])[1:] == [["90", "100.5"], ["10.05", "100"]]
    assert [float(row[0]) for row in table[1:]] == list(range(10_000))
