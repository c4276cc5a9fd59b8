"""The lopsided surface as each maker's program writes it: 11 columns 8 mm apart, by 7 rows, with one gap."""

import io
import struct

import numpy as np

from tests.formats.samples import POSITIONS, height, text

WAVELENGTH_UM = 0.6328
MEASURED = 76


def surface(y_pitch=8):
    """In micrometres, with a row for each y."""
    z = height(*np.meshgrid(POSITIONS, np.arange(-3, 4) * y_pitch))
    z[0, 0] = np.nan
    return z


def cells(values, gap, spec=".6f"):
    return [[gap if np.isnan(value) else format(value, spec) for value in row] for row in values]


def zygo_header(kind, code=1, pitch=0.008, obliquity=1, corner="0 0"):
    return [
        f"Zygo {kind} Data File - Format 2",
        '1 9 0 0 "Tue May 10 07:36:59 2005     "',
        "0 0 2 2 1 255",
        f"{corner} 11 7",
        '"a remark   "',
        '"     "',
        '"     "',
        f"0 0.5 6.328e-007 0 {obliquity} 0 {pitch} 1767603600",
        '11 7 1 0 100 0 "Wide"',
        "0 0 1 100 3 1 0.1 50 7 50",
        f"{code} 0 20 1 0 0 0 0 0",
        '0 "   "',
        "1 0",
        '"None   "',
        "#",
    ]


def zygo_ascii(code=1, per_fringe=32768, obliquity=1, intensity=("1 2 3 4",), **header):
    counts = surface() / (0.5 * obliquity * WAVELENGTH_UM) * per_fringe
    flat = [cell for row in cells(counts, "2147483640", ".0f") for cell in row]
    rows = [" ".join(flat[at : at + 10]) + " " for at in range(0, len(flat), 10)]
    return text(*zygo_header("ASCII", code, obliquity=obliquity, **header), *intensity, "#", *rows, "#")


def zygo_xyz(corner=(0, 0)):
    z = cells(surface(), "No Data")
    rows = [f"{corner[0] + x} {corner[1] + y} {z[y][x]}" for y in range(7) for x in range(11)]
    return text(*zygo_header("XYZ", corner="{} {}".format(*corner)), *rows, "#")


def wyko(in_nm=0, mult=None, separator="\t", gap="Bad", layout=0, date="03:04:24"):
    z = surface(y_pitch=4) * (1000 if in_nm else (mult or 1) / WAVELENGTH_UM)
    header = [
        ["Wyko ASCII Data File Format " + str(layout), str(in_nm), "1"],
        ["X Size", "11"],
        ["Y Size", "7"],
        ["Block Name", "Type", "Length", "Value"],
        ["Date", "5", "8", date],
        ["Time", "5", "8", "16:20:00"],
        ["Wavelength", "7", "4", "632.8"],
        ["Aspect", "7", "4", "0.5"],
        ["Pixel_size", "7", "4", "8.0"],
        *([["Mult", "7", "4", str(mult)]] if mult else []),
        ["RAW_DATA", "3", "308", ""],
    ]
    rows = [[*row, ""] for row in cells(z[::-1].T, gap)]
    if layout:
        rows = [[str(x), str(y), cells(z, gap)[y][x]] for x in range(11) for y in range(7)]
    return text(header, rows, [["Intensity", "3", "308", ""]], [["99.5"] * 7] * 11, separator=separator)


def kla_map():
    header = [
        "Data\tW11",
        "Number of Points\t11",
        "Number of Traces\t7",
        "X-Resolution\t8000.0",
        "Y-Resolution\t4000.0",
    ]
    raw = [[str(n), *row] for n, row in enumerate(cells(surface(y_pitch=4) * 1e4, "", "10.2f"), 1)]
    levelled = [[str(n), *(f"{n * at:.1f}" for at in range(11))] for n in range(1, 8)]
    return text(*header, "", "Trace\tData", levelled, "Raw\tData", raw, separator="\t")


KEYENCE_KEYS = {
    "en": "Measured date|Data type|Measurement data name|XY Calibration|Horizontal|Vertical|Unit|Height",
    "de": "Messdatum|Datentyp|Messdatenname|XY-Kalibrierung|Horizontal|Vertikal|Einheit|Höhe",
    "fr": "Date de mesure|Type de données|Nom|Étalonnage XY|Horizontal|Vertical|Unité|Hauteur",
    "ja": "測定日時|ファイル種別|測定データ名|XYキャリブレーション|横|縦|単位|高さ",
    "zh": "测量日期|文件类型|测量数据名|XY校准|水平|垂直|单位|高度",
}


def keyence(language="en", separator=",", decimal=".", micro="μm"):
    date, kind, name, pitch, across, down, unit, title = KEYENCE_KEYS[language].split("|")
    rows = [[date, "2026-01-05 09:00:00"], [kind, "ImageDataCsv"], ["Version", "1000"], [name, "W11"]]
    rows += [[pitch, f"8000{decimal}000", micro], [across, "11"], [down, "7"], [unit, micro], [], [title]]
    rows += [[cell.replace(".", decimal) for cell in row] for row in cells(surface(), "", ".3f")]
    return text([[f'"{cell}"' for cell in row] for row in rows], separator=separator)


def iso(first_line="aISO-1.0", rows=slice(None)):
    z = cells(surface(y_pitch=4)[rows], "BAD")
    keys = {"ManufacID": "none", "CreateDate": "050120260900", "ModDate": "050120260900", "NumPoints": 11}
    keys |= {"NumProfiles": len(z), "Xscale": "8E-3", "Yscale": "4E-3" if len(z) > 1 else 0, "Zscale": "1E-6"}
    keys |= {"Zresolution": -1, "Compression": 0, "DataType": 7, "CheckType": 0}
    return text(
        first_line,
        *(f"{key} = {value}" for key, value in keys.items()),
        "*",
        z,
        "*",
        "Operator = Kim",
        "*",
        separator=" ",
    )


def datx(unit, micrometres, obliquity=1.0):
    import h5py

    converter = np.dtype([("Category", "S16"), ("BaseUnit", "S16"), ("Parameters", "<f8", (4,))])
    saved = io.BytesIO()
    with h5py.File(saved, "w") as file:
        links = [("Root", "Measurement", "{1}"), ("{1}", "Surface", "{2}"), ("{2}", "Path", "/Data/Surface/{2}")]
        file["MetaData"] = np.array(links, dtype=[(name, "S32") for name in ("Source", "Link", "Destination")])
        heights = file.create_dataset("Data/Surface/{2}", data=np.nan_to_num(surface(4) / micrometres, nan=1.7e308))
        heights.attrs.update({"Unit": [unit], "No Data": [1.7e308]})
        for name, pitch in (("X Converter", 0.008), ("Y Converter", 0.004)):
            heights.attrs[name] = np.array([("LateralCat", "Pixels", [0, pitch, 0, 0])], dtype=converter)
        heights.attrs["Z Converter"] = np.array([("HeightCat", unit, [0, 6.328e-7, 0.5, obliquity])], dtype=converter)
    return saved.getvalue()


def opd(date):
    waves = np.nan_to_num(surface(y_pitch=4) / WAVELENGTH_UM, nan=1e38)[::-1].T
    blocks = [
        (
            "RAW_DATA",
            3,
            struct.pack("<3H", 11, 7, 4)
            + waves.astype("<f4").tobytes().replace(struct.pack("<f", 1e38), struct.pack("<f", 3e38)),
        )
    ]
    blocks += [
        (name, 7, struct.pack("<f", value))
        for name, value in (("Wavelength", 632.8), ("Aspect", 0.5), ("Pixel_size", 8))
    ]
    blocks += [("Date", 5, date.encode()), ("Time", 5, b"16:20:00")]
    entries = [("Directory", 1, 24 * (len(blocks) + 1)), *((name, kind, len(data)) for name, kind, data in blocks)]
    directory = b"".join(struct.pack("<16shlH", name.encode(), kind, size, 0) for name, kind, size in entries)
    return b"\1\0" + directory + b"".join(data for *_, data in blocks)
