"""The daemon's life: start, supervise, take up new settings, stop."""

import logging
import time
from pathlib import Path

from waferstress.durable import make_folder
from waferstress.errors import SettingsError
from waferstress.runtime.health import HealthBoard
from waferstress.runtime.heartbeat import Heartbeat
from waferstress.runtime.owner import become_owner
from waferstress.runtime.requests import Requests
from waferstress.runtime.sources import RunningSources, build_sources
from waferstress.runtime.stages import RunningStages
from waferstress.runtime.systemd import notify, watchdog_seconds
from waferstress.settings.load import fingerprint, load_settings
from waferstress.settings.model import Settings
from waferstress.store.presence import claim
from waferstress.store.store import Store
from waferstress.version import VERSION

_TICK_SECONDS = 0.25
_STALL_SECONDS = 90.0
_STOP_SECONDS = 4.0

log = logging.getLogger(__name__)


def run_daemon(settings_file: Path, requests: Requests) -> None:
    read_as = fingerprint(settings_file)
    settings = load_settings(settings_file)
    sources = build_sources(settings, settings_file.parent)
    become_owner(settings.data_dir)
    make_folder(settings.data_dir)
    lock = claim(settings.data_dir)
    store = Store(settings.data_dir)
    store.archive.sweep()
    store.open_ledger(on_progress=lambda: notify("EXTEND_TIMEOUT_USEC=120000000"))

    daemon = _Daemon(store, settings_file, settings)
    daemon.health.settings_in_force(settings_file, read_as)
    daemon.sources.run(settings, sources)
    daemon.health.write()
    log.info("waferstress %s is running; results go to %s", VERSION, settings.results_dir)
    notify("READY=1")
    daemon.supervise(requests)

    notify("STOPPING=1")
    # Any step may be cut off safely, so a thread that is stuck on a dead share is simply left behind.
    deadline = time.monotonic() + _STOP_SECONDS
    daemon.stages.ask_to_stop()
    if all([daemon.sources.stop(deadline), daemon.stages.stop(deadline)]):
        store.close()
        lock.release()
    daemon.heartbeat.stop(deadline)
    log.info("stopped")


class _Daemon:
    def __init__(self, store: Store, settings_file: Path, settings: Settings) -> None:
        self._store, self._settings_file, self._settings = store, settings_file, settings
        self.health = HealthBoard(store.data_dir)
        self.heartbeat = Heartbeat(settings.results_dir)
        self.stages = RunningStages(store, settings, self.health)
        self.sources = RunningSources(store, self.health, on_arrival=lambda: self.stages.wake())

    def supervise(self, requests: Requests) -> None:
        """Keep watch until told to stop. The watchdog is fed only while every stage keeps coming round its loop."""
        watchdog = watchdog_seconds()
        patience = max(watchdog / 2, 3.0) if watchdog else _STALL_SECONDS
        last_fed = 0.0
        while not requests.stop:
            if requests.reload:
                requests.reload = False
                self._reload()
            stuck = ", ".join(self.stages.stuck_for(patience))
            self.health.problem("supervisor", f"stuck: {stuck}. Check the disks and shares" if stuck else None)
            self.health.write()
            self.heartbeat.beat(self.health.count_problems())
            if watchdog and not stuck and time.monotonic() - last_fed > watchdog / 8:
                notify("WATCHDOG=1")
                last_fed = time.monotonic()
            time.sleep(_TICK_SECONDS)

    def _reload(self) -> None:
        """Take up the settings file as it is now. If it is wrong, the old settings stay in force."""
        read_as = fingerprint(self._settings_file)
        try:
            settings = load_settings(self._settings_file)
            sources = build_sources(settings, self._settings_file.parent)
            for name in ("data_dir", "results_dir"):
                if getattr(settings, name) != getattr(self._settings, name):
                    raise SettingsError(f"a change of {name} needs a restart")
        except SettingsError as error:
            cause = " ".join(str(error).split())
            self.health.problem("settings", f"the new settings were refused, and the old ones stay in force: {cause}")
            return
        self.stages.stop(time.monotonic() + _STOP_SECONDS)
        self._settings, self.stages = settings, RunningStages(self._store, settings, self.health)
        self.sources.run(settings, sources)
        self.health.problem("settings", None)
        self.health.settings_in_force(self._settings_file, read_as)
        log.info("the settings were reloaded from %s", self._settings_file)
