"""A result's folder: its name, and saving it whole or not at all."""

import hashlib
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from waferstress.durable import make_folder, rename, write_file
from waferstress.results.result import POINTS_FILE, RESULT_FILE, load_document
from waferstress.scan import label_key

SUMMARY_FILE = "summary.csv"
INDEX_FILE = "index.html"

_SAFE = re.compile(r"[A-Za-z0-9]([A-Za-z0-9_.-]{0,46}[A-Za-z0-9_-])?")
_RESERVED = re.compile(
    rf"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|{SUMMARY_FILE}|{INDEX_FILE}|heartbeat\.js", re.IGNORECASE
)


def wafer_folder(wafer_id: str) -> str:
    """The ID itself where Windows and Linux both allow it; otherwise what is safe of it, and a digest of the whole."""
    if _SAFE.fullmatch(wafer_id) and not _RESERVED.fullmatch(wafer_id):
        return wafer_id
    digest = hashlib.sha256(label_key(wafer_id).encode(errors="surrogatepass")).hexdigest()
    readable = re.sub(r"[^\w-]", "_", wafer_id)[:32].lstrip("-")
    return f"{readable}~{digest[:12]}"


def checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


def intact_files(folder: Path, expected: Mapping[str, str] | None) -> dict[str, bytes] | None:
    """The files of a result that is already there. Without checksums, a readable result.json is taken as whole."""
    try:
        files = {name: (folder / name).read_bytes() for name in (POINTS_FILE, RESULT_FILE)}
        load_document(files[RESULT_FILE], folder / RESULT_FILE)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    return files if expected in (None, checksums(files)) else None


def save_files(results_dir: Path, folder: str, files: Mapping[str, bytes]) -> None:
    """One caller at a time, since they share a staging folder. A folder that is there already is mended."""
    target, staging = results_dir / folder, results_dir / ".staging"
    shutil.rmtree(staging, ignore_errors=True)
    make_folder(staging)
    try:
        mending = target.is_dir()
        for name, data in files.items():
            write_file((target if mending else staging) / name, data)
        if not mending:
            make_folder(target.parent)
            rename(staging, target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
