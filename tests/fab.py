"""A PC beside a tool: settings, an export folder, the real commands and a real daemon process."""

import json
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

from tests.scans import scan
from tests.waiting import until
from waferstress.pipeline.intake import receive
from waferstress.pipeline.scan_manager import ScanManager
from waferstress.pipeline.worker import Analyst
from waferstress.queries.status import service_status
from waferstress.settings.load import load_settings
from waferstress.store.current_results import Filter, current_rows, documents
from waferstress.store.ledger import reading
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

    def take(self, name=None, data=None, modified=None, damage=None, source="tool"):
        """The daemon's steps for one file, in this process: quicker than a daemon, and over when it returns."""
        settings = load_settings(self.config)
        with closing(Store(self.data_dir)) as store:
            if name:
                receive(store, source, Delivery(data, name, modified, damage=damage))
            stages = [ScanManager(store, settings, directly)]
            stages += [Analyst(store, self.results_dir, directly, troublesome) for troublesome in (False, True)]
            while any(stage.step() for stage in stages):
                pass

    def take_wafer(self, wafer_id, **options):
        for phase in ("pre", "post"):
            self.take(f"{phase}.csv", scan(wafer_id, phase, **options))

    def command(self, *arguments, **options):
        return waferstress(*arguments, "--config", self.config, **options)

    def results(self):
        with reading(self.data_dir) as db:
            return list(documents(db, [row.result_id for row in current_rows(db, Filter())]))

    def stresses(self):
        return [(result["wafer_id"], round(result["stress_mpa"]["mean"])) for result in self.results()]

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
            command = [*program, "run", "--config", self.config]
            return subprocess.Popen(command, stderr=log, env=os.environ | environment)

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
