"""Files that hold several scans, and may grow: tables of records, and heights in blocks or labelled rows.

`split` cuts such a file into pieces that `scan_files.parse` reads one at a time, and `compare_saves` tells what a new
save has added or edited. Neither needs NumPy.
"""

from waferstress.formats.several.pieces import Piece, Split
from waferstress.formats.several.saves import Changes, compare_saves
from waferstress.formats.several.splitting import split

__all__ = ["Changes", "Piece", "Split", "compare_saves", "split"]
