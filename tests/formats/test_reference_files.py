"""Real instruments' files, and the reference exports."""

import struct
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from tests.formats.samples import codes, needs_extra, read, refusal


@pytest.fixture
def public(shared):
    return lambda name: (shared / "public" / "formats" / name).read_bytes()


def spacing(values):
    return np.diff(np.unique(values)).mean()


@pytest.mark.parametrize(
    ("case", "points"),
    [("dektak", 2000), ("vision64", 2000), ("kla-tencor", 2000), ("european", 600), ("wide-utf16", 600)],
)
def test_exports_show_the_same_wafer(shared, case, points):
    def bend(folder):
        scan = read(next((shared / "cases" / "exports" / folder).glob("post.*")).read_bytes())
        on_axis = scan.y == 0
        return len(scan.z), np.polyfit(scan.x[on_axis], scan.z[on_axis], 2)[0]

    assert bend(case) == (points, pytest.approx(bend("workbook")[1], rel=0.03))


def test_dektak_positions_are_made_even_again(public):
    scan = read(public("dektak-1.csv"))
    assert len(scan.z) == 9600
    np.testing.assert_allclose(np.diff(scan.x), 0.15625e-6, rtol=1e-4)
    assert (scan.z.min(), scan.z.max()) == pytest.approx((-0.00933e-6, 16.58112e-6), rel=1e-9, abs=0)


def test_a_line_whose_y_is_its_height(public):
    scan = read(public("csv-2.csv"))
    np.testing.assert_allclose(scan.z, [-1.427432857434913e-6] * 8)
    assert spacing(scan.x) == pytest.approx(1e-6 / 12, rel=1e-6, abs=0)


def test_bare_columns_need_their_units(public):
    assert "--z-unit" in refusal(public("05_xysurf_pp_Height.txt"))
    scan = read(public("05_xysurf_pp_Height.txt"), xy_unit="mm", z_unit="um")
    assert (len(scan.z), scan.x.max(), scan.y.max()) == pytest.approx((5712, 0.004995, 0.005))


@needs_extra
def test_a_binary_map_lies_as_its_text_export_does(public):
    binary = read(public("05_xysurf_pp_Height.sur"))
    exported = read(public("05_xysurf_pp_Height.txt"), xy_unit="mm", z_unit="um")
    np.testing.assert_allclose([binary.x, binary.y], [exported.x, exported.y], atol=1e-8)
    np.testing.assert_allclose(binary.z - binary.z.min(), exported.z - exported.z.min(), atol=1e-9)


@needs_extra
def test_dektak_binary(public):
    scan = read(public("opdx-3.opdx"))
    assert (len(scan.z), np.ptp(scan.x) * 1e3) == (3001, pytest.approx(0.04998, rel=1e-3))
    assert scan.angle_deg is not None


@needs_extra
@pytest.mark.parametrize(
    ("name", "shape", "pitch", "valid"),
    [("frt-2.frt", (150, 300), 0.2e-3, 32686), ("valid_zygo_dat_file.dat", (425, 432), 0.1179e-3, 136359)],
)
def test_binary_maps(public, name, shape, pitch, valid):
    scan = read(public(name))
    assert (len(np.unique(scan.x)), len(np.unique(scan.y))) == shape
    assert (spacing(scan.x), spacing(scan.y)) == pytest.approx((pitch, pitch), rel=1e-3)
    assert np.count_nonzero(~np.isnan(scan.z)) == valid
    assert scan.x.min() == -scan.x.max()
    assert "incomplete" in refusal(public(name)[:60_000])


@needs_extra
def test_zygo_heights(public):
    z = read(public("valid_zygo_dat_file.dat")).z * 1e6
    assert (np.nanmin(z), np.nanmax(z)) == pytest.approx((-0.2505, 0.0802), abs=1e-4)


@needs_extra
def test_a_pixel_size_of_zero(public):
    data = public("20191018_01c_flat01_difffiducials.dat")
    assert "--pixel-size" in refusal(data)
    assert spacing(read(data, pixel_size="0.25mm").x) == pytest.approx(0.25e-3)


@needs_extra
@pytest.mark.parametrize("size", [1000, 2 * 1201**2])
def test_noise_is_no_map(size):
    assert "no known scan format" in refusal(np.random.default_rng(0).bytes(size))


@pytest.mark.slow
def test_without_the_extra_the_message_names_it(tmp_path):
    (path := tmp_path / "map.dat").write_bytes(b"\x88\x1b\x03\x6f\0\1\0\0\3\x42")
    hidden = "import sys; sys.modules['SurfaceTopography'] = None; from waferstress.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", hidden, "inspect", path], capture_output=True, text=True)
    assert done.returncode == 1
    assert "waferstress[binary]" in done.stderr


def test_zygo_ascii(public):
    scan = read(public("171212_PCO2_Zygo_data.asc"))
    assert (len(np.unique(scan.x)), len(np.unique(scan.y)), np.count_nonzero(~np.isnan(scan.z))) == (187, 189, 22633)
    assert (spacing(scan.x), spacing(scan.y)) == pytest.approx((0.636653e-3, 0.636653e-3))
    assert (np.nanmin(scan.z) * 1e6, np.nanmax(scan.z) * 1e6) == pytest.approx((-1.2262, 0.5958), abs=1e-4)
    assert scan.header.measured_at.date() in (date(2017, 12, 12), date(2017, 12, 13))


@needs_extra
def test_a_dektaks_date_follows_date_order(public):
    data = public("opdx-3.opdx")
    assert (read(data).header.measured_at, codes(read(data))) == (None, ["header_unread"])
    days = [read(data, date_order=order).header.measured_at.date() for order in ("mdy", "dmy")]
    assert days == [date(2021, 2, 11), date(2021, 11, 2)]


@needs_extra
def test_false_echoes_beside_a_sample(public):
    assert codes(read(public("frt-2.frt"))) == ["sample_unclear"]
    assert np.ptp((z := read(public("frt-2.frt"), sample="upper").z)[~np.isnan(z)]) < 7e-6


@needs_extra
def test_digital_surfs_unmeasured_points_are_gaps(public):
    """Releases of the library before 1.27 take them for heights."""
    data = bytearray(public("05_xysurf_pp_Height.sur"))
    special_points, lowest = struct.unpack_from("<H", data, 86)[0], struct.unpack_from("<i", data, 100)[0]
    assert special_points == 0
    struct.pack_into("<H", data, 86, 1)
    struct.pack_into("<h", data, len(data) - 2000, lowest - 2)
    assert np.count_nonzero(np.isnan(read(bytes(data)).z)) == 1
