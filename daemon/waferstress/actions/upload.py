"""A person hands in a scan's file, which then goes the way of any other."""

from pathlib import PureWindowsPath

from waferstress.actions.deciding import Outcome, published
from waferstress.actions.workspace import Workspace
from waferstress.errors import InputError
from waferstress.pipeline.intake import receive
from waferstress.pipeline.reader import Reader
from waferstress.pipeline.reader.reading import UPLOADS
from waferstress.store.presence import is_running
from waferstress_drivers.source import Delivery


def upload(workspace: Workspace, data: bytes, name: str, source: str | None = None) -> Outcome:
    """Archive a file. It is read as the named source's files are, or else with the default options."""
    if source and source not in workspace.settings.formats():
        raise InputError(f"the settings have no source '{source}'")
    name = PureWindowsPath(name).name or "unnamed"
    receive(workspace.store, source or UPLOADS, Delivery(data, name), by=workspace.by)
    outcome = Outcome(notes=[f"{name} is safe in the archive."])
    if not is_running(workspace.settings.data_dir):
        while Reader(workspace.store, workspace.settings, workspace.run).step():
            pass
        workspace.plan_all()
        workspace.complete_pending()
    return published(workspace, outcome)
