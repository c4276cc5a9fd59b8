"""What all requests share: the settings, the accounts, and the way to act on the data folder."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from flask import current_app

from waferstress.actions.workspace import Workspace, open_workspace
from waferstress.console.access.accounts import Accounts
from waferstress.console.access.guessing import GuessingBrake
from waferstress.console.access.sign_ins import SignIns
from waferstress.errors import SettingsError
from waferstress.settings.load import fingerprint, load_settings
from waferstress.settings.model import Settings

log = logging.getLogger(__name__)


class Site:
    """One installation as the console serves it. Its folders and its `[console]` table hold until a restart."""

    def __init__(self, settings_file: Path) -> None:
        self.settings_file = settings_file
        self._fingerprint = fingerprint(settings_file)
        self._settings = load_settings(settings_file)
        self.data_dir, self.results_dir = self._settings.data_dir, self._settings.results_dir
        self.console = self._settings.console
        self.accounts = Accounts(self.data_dir)
        self.sign_ins = SignIns(self.accounts, self.console.sign_in_hours)
        self.brake = GuessingBrake()
        self._reading, self._acting = threading.Lock(), threading.Lock()

    def settings(self) -> Settings:
        """As the file has them now, so that a correction uses the recipes that a command would."""
        with self._reading:
            if (latest := fingerprint(self.settings_file)) != self._fingerprint:
                self._fingerprint = latest
                try:
                    folders = {"data_dir": self.data_dir, "results_dir": self.results_dir}
                    self._settings = load_settings(self.settings_file).model_copy(update=folders)
                except SettingsError as error:
                    log.error("The earlier settings stay in force: %s", " ".join(str(error).split()))
            return self._settings

    @contextmanager
    def workspace(self, by: str, seen: str | None = None) -> Iterator[Workspace]:
        """For one action. They take turns, so that the console never runs more than one analysis beside the daemon."""
        with self._acting, open_workspace(self.settings()) as workspace:
            yield replace(workspace, by=by, seen=seen)


def site() -> Site:
    """The one that the present request is for."""
    found: Site = current_app.extensions["waferstress"]
    return found
