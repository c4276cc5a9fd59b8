"""What is known of one wafer ID at a moment, as its scans are gone through in order of time."""

from collections import defaultdict

from waferstress.pairing.values import (
    KnownScan,
    Pair,
    agree,
    are_strangers,
    same_line,
)
from waferstress.scan import FilmChange

_MOST_OPEN = 8


class Past:
    """One wafer ID's scans up to a moment. Only the latest of each kind is kept, so a long history stays cheap."""

    def __init__(self) -> None:
        self._latest: defaultdict[str | None, dict[object, list[KnownScan]]] = defaultdict(dict)
        self._open: defaultdict[str | None, dict[object, list[KnownScan]]] = defaultdict(dict)
        self.lots_with_a_pre_scan: set[str] = set()
        self.pre_scans_by_tail: dict[str, KnownScan] = {}
        self.film_changes: dict[str, FilmChange] = {}
        """What happened before each post scan, by its id."""

    def add(self, scan: KnownScan, film_change: FilmChange = "deposited") -> None:
        """Scans must come in order of time."""
        kind: tuple[object, ...] = (scan.phase, scan.step_key, scan.angle_deg)
        if scan.phase == "pre":
            kind += (scan.home, scan.operator_key)
            still_open = self._open[scan.lot_key]
            still_open[kind] = [*still_open.get(kind, ()), scan][-_MOST_OPEN:]
            if scan.name_tail:
                self.pre_scans_by_tail[scan.name_tail] = scan
            if scan.lot_key:
                self.lots_with_a_pre_scan.add(scan.lot_key)
        else:
            self.film_changes[scan.id] = film_change
            kind += (film_change, *((scan.home, scan.film_words) if scan.rules_version > 1 else ()))
        kinds = self._latest[scan.lot_key]
        kinds[kind] = [*(tie for tie in kinds.get(kind, ()) if tie.time == scan.time), scan]

    def close(self, pair: Pair) -> None:
        """Note that a pair has used its reference, and with it the earlier tries at that scan."""
        for used in pair.pre:
            for kinds in (self._open[lot] for lot in self._lots(used.lot_key or pair.post[0].lot_key)):
                for kind, scans in list(kinds.items()):
                    kinds[kind] = [scan for scan in scans if not _is_replaced_by(scan, used)]
                    if not kinds[kind]:
                        del kinds[kind]

    def of(self, lot: str | None, angle: float | None) -> list[KnownScan]:
        """The latest scan of each kind that fits a lot and a line, newest first."""
        return self._fitting(self._latest, lot, angle)

    def open_pre_scans(self, lot: str | None, angle: float | None) -> list[KnownScan]:
        """The pre scans that no post scan has followed yet, newest first."""
        return self._fitting(self._open, lot, angle)

    def _lots(self, lot: str | None) -> list[str | None]:
        return [lot, None] if lot else list(self._latest)

    def _fitting(
        self, among: defaultdict[str | None, dict[object, list[KnownScan]]], lot: str | None, angle: float | None
    ) -> list[KnownScan]:
        scans = (scan for key in self._lots(lot) for kind in among[key].values() for scan in kind)
        return sorted((s for s in scans if same_line(s.angle_deg, angle)), key=lambda s: (s.time, s.id), reverse=True)


def _is_replaced_by(scan: KnownScan, used: KnownScan) -> bool:
    alike = agree(scan.step_key, used.step_key) and same_line(scan.angle_deg, used.angle_deg)
    return alike and scan.time <= used.time and not are_strangers(scan, used)
