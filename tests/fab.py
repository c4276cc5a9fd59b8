"""A PC beside a tool: settings, an export folder, the real commands and a real daemon process."""

import json
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import patch

from tests import command
from tests.scans import scan
from tests.waiting import until
from waferstress.actions.workspace import Workspace
from waferstress.pipeline.intake import receive
from waferstress.pipeline.scan_manager import ScanManager
from waferstress.pipeline.worker import Worker
from waferstress.queries.results import current_rows, documents
from waferstress.queries.status import service_status
from waferstress.settings.load import load_settings
from waferstress.store.presence import claim
from waferstress.store.store import Store
from waferstress_drivers.source import Delivery

FOLDER_SOURCE = '[[sources]]\nname = "tool"\nkind = "folder"\npath = "exports"\nsettle_seconds = 0.1\n'
SABOTEUR = [sys.executable, str(Path(__file__).with_name("saboteur.py"))]
WAFERSTRESS = [sys.executable, "-m", "waferstress"]


def waferstress(*arguments, expect=0, **options):
    done = subprocess.run(
        [*WAFERSTRESS, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"COLUMNS": "80", "TZ": "UTC"},
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def directly(function, *arguments):
    return function(*arguments)


class Stages:
    """The daemon's steps in this process: quicker than a daemon, and over when they return."""

    def __init__(self, store, settings):
        self.store = store
        workers = [Worker(store, settings, directly, troublesome) for troublesome in (False, True)]
        self.stages = [ScanManager(store, settings, directly), *workers]

    def take(self, name, data, modified=None, damage=None, source="tool"):
        receive(self.store, source, Delivery(data, name, modified, damage=damage))
        self.work()

    def work(self):
        while any(stage.step() for stage in self.stages):
            pass


class NoSandbox:
    __call__ = staticmethod(directly)

    def __init__(self, **limits):
        pass

    def close(self):
        pass


class Fab:
    def __init__(self, folder, settings="", sources=FOLDER_SOURCE):
        self.folder = folder
        self.config = folder / "waferstress.toml"
        self.exports, self.data_dir, self.results_dir = (folder / name for name in ("exports", "state", "results"))
        self.exports.mkdir(parents=True, exist_ok=True)
        self.logs = []
        self.configure(settings, sources)

    def configure(self, settings="", sources=FOLDER_SOURCE):
        self.config.write_text(f"{settings}\n{sources}", encoding="utf-8")

    def export_wafer(self, wafer_id, **options):
        for phase in ("pre", "post"):
            (self.exports / f"{wafer_id}_{phase}.csv").write_bytes(scan(wafer_id, phase, **options))

    @contextmanager
    def stages(self, settings=None):
        with closing(Store(self.data_dir)) as store:
            yield Stages(store, settings or load_settings(self.config))

    def take(self, name=None, data=None, **delivery):
        """A start of the daemon, and its steps for one file."""
        with self.stages() as stages:
            stages.take(name, data, **delivery) if name else stages.work()

    @contextmanager
    def as_if_a_daemon_wrote_the_pages(self):
        """Holds the daemon's lock, so that actions spend no time on drawing."""
        lock = claim(self.data_dir)
        try:
            yield
        finally:
            lock.release()

    def write_pages(self):
        with closing(Store(self.data_dir)) as store:
            assert Workspace(load_settings(self.config), store, directly).write_pages() == []

    def take_wafer(self, wafer_id, **options):
        for phase in ("pre", "post"):
            self.take(f"{phase}.csv", scan(wafer_id, phase, **options))

    def command(self, *arguments, expect=0):
        """A command in this process, which spares the seconds that it and its worker take to start."""
        with patch("waferstress.actions.workspace.Sandbox", NoSandbox), patch.dict(os.environ, COLUMNS="80"):
            return command.waferstress(*arguments, "--config", self.config, expect=expect)

    def process(self, *arguments, **options):
        """A command as a process of its own."""
        return waferstress(*arguments, "--config", self.config, **options)

    def results(self):
        return list(documents(self.data_dir, [row.result_id for row in current_rows(self.data_dir)]))

    def stresses(self):
        return [(result["wafer_id"], round(result["stress_mpa"]["mean"])) for result in self.results()]

    def by_file(self):
        """The current results, by the names of their post scans' files."""
        return {result["scans"]["post"]["name"]: result for result in self.results()}

    def saved(self):
        """Every result.json on disk, current or not."""
        return [json.loads(path.read_bytes()) for path in sorted(self.results_dir.glob("*/*/result.json"))]

    def status(self):
        return service_status(self.data_dir, self.results_dir, [])

    def wait_for(self, count):
        """Until exactly this many results are current."""
        until(lambda: (self.results_dir / "index.html").exists() and len(self.results()) == count, self.folder)
        return self.results()

    def log(self):
        """Of every run so far."""
        return "".join(path.read_text(encoding="utf-8") for path in self.logs)

    def start(self, program=WAFERSTRESS, **environment):
        # A file for each run: a worker that was just starting when its daemon was killed complains in the old one.
        self.logs.append(self.folder / f".log-{len(self.logs)}")
        with self.logs[-1].open("ab") as log:
            return subprocess.Popen(
                [*program, "run", "--config", self.config], stderr=log, env=os.environ | environment
            )

    @contextmanager
    def daemon(self, program=WAFERSTRESS, **environment):
        """Running and ready inside the block, and stopped cleanly by SIGTERM after it."""
        with self.start(program, **environment) as process:
            try:
                until(lambda: process.poll() is not None or self.status()["pid"] == process.pid, "the daemon's start")
                yield process
                process.terminate()
                assert process.wait(30) == 0, self.log()
            finally:
                process.kill()
        assert "Traceback" not in self.logs[-1].read_text(encoding="utf-8"), self.log()


def codes(result):
    return [warning["code"] for warning in result["warnings"]]
