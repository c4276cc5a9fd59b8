"""Ordinary files that could be read a second way, which gives a wrong number."""

import numpy as np
import pytest

from tests.formats.samples import height, line, line_rows, read, text

AXIS = np.linspace(-50, 50, 51)
X, Y = (axis.ravel() for axis in np.meshgrid(AXIS, AXIS))
OFF_THE_WAFER = np.hypot(X, Y) > 47


def map_of(z_nm):
    return text("x (mm),y (mm),z (nm)", [[f"{value:g}" for value in row] for row in zip(X, Y, z_nm, strict=True)])


@pytest.mark.parametrize("fill", [0, -9999, -32768])
def test_a_fill_value_around_the_wafer_is_no_height(fill):
    scan = read(map_of(np.where(OFF_THE_WAFER, fill, 1000 * height(X, Y))))
    assert (np.isnan(scan.z) == OFF_THE_WAFER).all()


@pytest.mark.parametrize(
    "z_nm",
    [
        np.round(500 * np.exp(-(X**2 + Y**2) / 400)),
        X**2 + Y**2,
        np.round(X / 5),
        3000.0 * (np.arange(len(X)) % 200 == 0),
    ],
    ids=["bump on a plain", "exact bowl", "coarse steps", "dust on a plain"],
)
def test_heights_that_merely_repeat_are_kept(z_nm):
    assert not np.isnan(read(map_of(z_nm)).z).any()


@pytest.mark.parametrize(
    "header",
    [
        ("Wafer ID,Slot,Operator", "A1,1,Kim"),
        ("Wafer ID,Slot", "A1,1"),
        ("Wafer ID,Chamber,Shift", "A1,North,Night"),
        ("Slot,Chamber,Wafer ID", "1,North,A1"),
        ("Wafer ID: A1   Operator: Kim",),
        ("Operator: Kim | Wafer ID: A1",),
        ("Wafer ID,A1", "Algorithm,Least squares", "Film thickness,TBD", "Rotation,off"),
    ],
)
def test_the_wafer_id_among_other_keys(header):
    assert read(line(*header)).header.wafer_id == "A1"


def test_a_duration_is_not_the_time_of_day():
    assert read(line("Date,2026-03-13", "Scan Time,00:00:20", "Time,10:00:00")).header.measured_at.hour == 10


@pytest.mark.parametrize("other", ["Position", "Radius (m)", "Intensity (V)"])
def test_another_column_does_not_displace_x(other):
    rows = [[str(index), *row] for index, row in enumerate(line_rows(), start=3)]
    assert read(text(f"{other},X (mm),Z (um)", rows)).x == pytest.approx(read(line()).x)
