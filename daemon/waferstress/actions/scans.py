"""`pair`, `withdraw` and `dismiss`: a person settles what the scan manager can't."""

from collections.abc import Sequence
from dataclasses import dataclass

from waferstress.actions.deciding import Insist, Outcome, decide, published
from waferstress.actions.workspace import Workspace
from waferstress.errors import InputError
from waferstress.scan import Phase
from waferstress.store.events import Dismissed, Paired, Withdrawn
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_results import outstanding
from waferstress.store.ledger.of_scans import scans
from waferstress.store.ledger.of_scans.scans import StoredScan
from waferstress.store.store import now


@dataclass(frozen=True)
class ScanName:
    """A scan as a person names it: by its id, its checksum, its file or its wafer."""

    text: str
    sha256: str | None = None
    """Of the file, if the text is the path of one. An action never opens a path itself."""


def pair(workspace: Workspace, pre_name: ScanName, post_name: ScanName) -> Outcome:
    """Make one scan the reference of another, for good."""
    with workspace.store.ledger() as db:
        pre, post = one_scan(db, pre_name, "pre"), one_scan(db, post_name, "post")
        if post.known.phase != "post":
            raise InputError(f"'{post_name.text}' is a pre scan; give the pre scan first and the post scan second")
        if pre.known.id == post.known.id:
            raise InputError(f"'{pre_name.text}' and '{post_name.text}' are the same scan")
        for scan in (pre, post):
            if scans.is_withdrawn(db, scan):
                raise InputError(f"scan {scan.known.id} is withdrawn; put it back first")
    outcome = Outcome(decide(workspace, [Paired(at=now(), by=workspace.by, pre=pre.known.id, post=post.known.id)]))
    if not outcome.revised:
        outcome.notes.append("Paired. No result changes, or it waits for other angles.")
    return published(workspace, outcome)


def unpair(workspace: Workspace, post_name: ScanName) -> Outcome:
    """Undo a pairing by hand, which leaves the post scan's reference to the rules again."""
    with workspace.store.ledger() as db:
        stored = one_scan(db, post_name, "post")
        post, made = stored.known, scans.pairing_by_hand(db, stored)
    if made is None:
        raise InputError(f"scan {post.id} is not paired by hand")
    event = Paired(at=now(), by=workspace.by, pre=made.pre, post=post.id, undo=True)
    revised = decide(workspace, [event], Insist.ON_NONE)
    return published(workspace, Outcome(revised, [f"Scan {post.id} is no longer paired by hand."]))


def withdraw(workspace: Workspace, name: ScanName, *, undo: bool = False) -> Outcome:
    """Take a scan out of pairing, or put it back."""
    with workspace.store.ledger() as db:
        scan = one_scan(db, name, None).known
    revised = decide(workspace, [Withdrawn(at=now(), by=workspace.by, scan=scan.id, undo=undo)], Insist.ON_NONE)
    state = "is back" if undo else "is withdrawn. It stays in the archive, and can be put back"
    return published(
        workspace, Outcome(revised, [f"The {scan.phase} scan {scan.id} of wafer {scan.wafer_id} {state}."])
    )


def dismiss(workspace: Workspace, names: Sequence[str]) -> Outcome:
    """Take entries off `status`. Each name is an id from there, or the name of a file there."""
    with workspace.store.ledger() as db:
        listed = [*outstanding.waiting(db), *outstanding.rejected(db), *outstanding.set_aside(db)]
        found = [item for item in listed if item.id in names or item.name in names]
        if unknown := set(names) - {label for item in found for label in (item.id, item.name)}:
            raise InputError(f"`waferstress status` lists nothing called {', '.join(sorted(unknown))}")
        workspace.store.record(db, *(Dismissed(at=now(), by=workspace.by, id=item.id) for item in found))
    return published(workspace, Outcome(notes=[f"Dismissed {item.id}: {item.name}" for item in found]))


def one_scan(db: Ledger, name: ScanName, phase: Phase | None) -> StoredScan:
    """The one scan that a name means. Where it fits several, those of the wanted phase go first."""
    found = scans.named(db, name.text, name.sha256)
    found = [scan for scan in found if scan.known.phase == phase] or found
    if not found:
        raise InputError(f"no archived scan is known as '{name.text}'; use an id that `status` or `show` prints")
    if len(found) > 1:
        ids = "; ".join(f"{s.known.id}: {s.known.name}, {s.known.time:%Y-%m-%d %H:%M}" for s in found[-8:])
        raise InputError(f"'{name.text}' fits {len(found)} scans ({ids}); give the id of the right one")
    return found[0]
