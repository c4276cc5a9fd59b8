"""`pair`, `withdraw` and `dismiss`: a person settles what the scan manager can't."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from waferstress.actions.workspace import Desk
from waferstress.errors import InputError
from waferstress.results.pending import Pending
from waferstress.scan import Phase, label_key
from waferstress.store import arrivals, outstanding, revisions
from waferstress.store.events import Dismissed, Facts, Paired, Planned, Withdrawn
from waferstress.store.store import now


@dataclass(frozen=True)
class Mention:
    """A scan as a person names it."""

    text: str
    sha256: str | None
    """Of the file, if the text is a file's path."""


def mention(text: str) -> Mention:
    try:
        with Path(text).open("rb") as file:
            return Mention(text, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError:
        return Mention(text, None)


def pair_by_hand(desk: Desk, pre_name: Mention, post_name: Mention) -> Planned | None:
    """The revision that comes of it, or None while the post scan waits for its other angles."""
    with desk.store.ledger() as db:
        pre, post = _one_scan(db, pre_name, "pre"), _one_scan(db, post_name, "post")
        if post.phase != "post":
            raise InputError(f"'{post_name.text}' is a pre scan; give the pre scan first and the post scan second")
        if pre.scan_id == post.scan_id:
            raise InputError(f"'{pre_name.text}' and '{post_name.text}' are the same scan")
        for scan in (pre, post):
            if db.execute("SELECT ? IN withdrawn", (scan.scan_id,)).fetchone()[0]:
                raise InputError(f"scan {scan.scan_id} is withdrawn; put it back first with `withdraw --undo`")
        wafers = {"pre_wafer": label_key(pre.wafer_id), "post_wafer": label_key(post.wafer_id)}
        desk.store.record(db, Paired(at=now(), pre=pre.scan_id, post=post.scan_id, **wafers))
    desk.plan_all()
    with desk.store.ledger() as db:
        plans = revisions.wanted_plans(db, post.wafer_id, None)
    return next((plan for plan in plans if any(file.scan_id == post.scan_id for file in plan.post)), None)


def withdraw_scan(desk: Desk, name: Mention, *, undo: bool) -> tuple[Facts, list[Planned]]:
    """The scan, and the revisions that its wafer has only now."""
    with desk.store.ledger() as db:
        scan = _one_scan(db, name, None)
        before = {plan.revision.result_id for plan in revisions.wanted_plans(db, scan.wafer_id, None)}
        desk.store.record(db, Withdrawn(at=now(), wafer=label_key(scan.wafer_id), scan=scan.scan_id, undo=undo))
    desk.plan_all()
    with desk.store.ledger() as db:
        plans = revisions.wanted_plans(db, scan.wafer_id, None)
    return scan, [plan for plan in plans if plan.revision.result_id not in before]


def dismiss_items(desk: Desk, names: Sequence[str]) -> list[Pending]:
    """Each name is an id from `status`, or the name of a file there."""
    with desk.store.ledger() as db:
        listed = [*outstanding.waiting(db), *outstanding.rejected(db), *outstanding.set_aside(db)]
        found = [item for item in listed if item.id in names or item.name in names]
        if unknown := set(names) - {label for item in found for label in (item.id, item.name)}:
            raise InputError(f"`waferstress status` lists nothing called {', '.join(sorted(unknown))}")
        desk.store.record(db, *(Dismissed(at=now(), id=item.id) for item in found))
    return found


def _one_scan(db: Connection, name: Mention, phase: Phase | None) -> Facts:
    found = list(arrivals.named(db, name.text, name.sha256).values())
    found = [facts for facts in found if facts.phase == phase] or found
    if not found:
        raise InputError(f"no archived scan is known as '{name.text}'; use an id that `status` or `show` prints")
    if len(found) > 1:
        ids = ", ".join(facts.scan_id for facts in found[-8:])
        raise InputError(
            f"'{name.text}' fits {len(found)} scans ({ids}); use the id that `show` prints for the right one"
        )
    return found[0]
