"""A person hands in an ellipsometer's list or map."""

from dataclasses import replace
from pathlib import PureWindowsPath

from waferstress.actions.deciding import Outcome
from waferstress.actions.reprocess import Request, reprocess
from waferstress.actions.selection import Selection
from waferstress.actions.workspace import Workspace
from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.thicknesses import ListedWafer, parse_thicknesses
from waferstress.pairing.values import agree
from waferstress.recipes import Choices
from waferstress.scan import label_key
from waferstress.store.events import Read, Received
from waferstress.store.ledger.of_scans import wafers
from waferstress.store.store import now


def apply_thicknesses(
    workspace: Workspace,
    data: bytes,
    name: str,
    selection: Selection,
    others: Request | None = None,
    *,
    forget: bool = False,
) -> Outcome:
    """Correct each wafer that the file names, within the selection. `others` has more inputs for all of them.

    A row that is bad, or that fits no film or several, is refused alone.
    """
    file = workspace.run(parse_thicknesses, data, name, ReadOptions())
    base, requests, warnings = others or Request(selection, Choices()), [], []
    one_wafer = None if selection.wafer == "*" else selection.wafer
    rows = list(file.rows)
    if file.kind == "map" and len(rows) == 1 and one_wafer:
        rows = [_meant_for(workspace, rows[0], one_wafer, name)]
    for row in rows:
        labels = ((row.wafer, one_wafer), (row.lot, selection.lot), (row.step, selection.step))
        if not all(agree(own and label_key(own), asked and label_key(asked)) for own, asked in labels):
            continue
        where = name if row.thickness_map else f"{name}, line {row.line}"
        if not (wafer := row.wafer or one_wafer) and not selection.result_id:
            raise InputError(f"{name}: neither its header nor its name says which wafer it is of")
        if not (row.metres or row.thickness_map):
            warnings.append(f"{where}: no thickness for {wafer}")
            continue
        chosen = replace(selection, wafer=wafer or "*", lot=row.lot or selection.lot, step=row.step or selection.step)
        inputs = base.inputs.then(Choices().model_copy(update={**row.metres, "film_thickness_map": row.thickness_map}))
        requests.append(Request(chosen, inputs, base.recipe, f"wafer {wafer} has no result to correct", where))
    faults = [
        bad.message
        for bad in file.faults
        if agree(bad.wafer and label_key(bad.wafer), one_wafer and label_key(one_wafer))
    ]
    if not requests:
        raise InputError(faults[0] if faults else f"{name} has no thickness for the wafers asked for")
    keep_in_archive(workspace, data, name)
    outcome = reprocess(workspace, requests, forget=forget)
    outcome.warnings += warnings
    outcome.refusals += faults
    return outcome


def keep_in_archive(workspace: Workspace, data: bytes, name: str) -> None:
    """Archive a list or map that was handed in. Its values reach their results as that person's corrections."""
    store = workspace.store
    file = {"name": PureWindowsPath(name).name, "sha256": store.archive.put(data), "size": len(data)}
    received = Received.model_validate(file | {"source": "correction", "received_at": now(), "by": workspace.by})
    with store.ledger() as db:
        store.record(db, received, Read(arrival=received.id, options={}, reader="", thicknesses=()))


def _meant_for(workspace: Workspace, thickness_map: ListedWafer, wafer: str, name: str) -> ListedWafer:
    """A map that was handed in for one wafer. Its file's name counts against that only if it is another wafer's."""
    said = label_key(thickness_map.wafer or wafer)
    with workspace.store.ledger() as db:
        is_stated = said not in label_key(name) or bool(wafers.spellings(db, said))
    if said != label_key(wafer) and is_stated:
        raise InputError(f"{name} is of wafer {thickness_map.wafer}, not of {wafer}")
    return replace(thickness_map, wafer=wafer)
