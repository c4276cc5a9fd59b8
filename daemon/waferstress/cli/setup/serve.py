"""`run` and `check`: the daemon, and trying its settings first."""

import signal
import sys

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.errors import SettingsError
from waferstress.runtime.requests import Requests
from waferstress.text import plain


def run(config: ConfigFlag = None) -> None:
    """Run the daemon in the foreground, until Ctrl-C or SIGTERM. SIGHUP reloads the settings."""
    requests = Requests()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: setattr(requests, "stop", True))
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, lambda *_: setattr(requests, "reload", True))

    from waferstress.runtime.daemon import run_daemon
    from waferstress.runtime.logs import start_logging
    from waferstress.settings.load import settings_file

    start_logging()
    run_daemon(settings_file(config), requests)


def check(config: ConfigFlag = None) -> None:
    """Try the settings, the folders and each instrument, and list every problem."""
    from waferstress.queries.installation import check_folders, check_source
    from waferstress.queries.status import unapplied_settings
    from waferstress.runtime.logs import start_logging
    from waferstress.runtime.sources import build_source
    from waferstress.settings.load import load_settings, settings_file
    from waferstress_drivers.source import Health

    start_logging()  # For a source's trace.
    settings, path = load_settings(config), settings_file(config)
    exit_codes = [0]

    def tell(subject: str, health: Health, exit_code: int = 1) -> None:
        print(f"{'ok     ' if health.ok else 'PROBLEM'} {plain(subject)}: {plain(health.detail)}", flush=True)
        exit_codes.append(0 if health.ok else exit_code)

    if settings.sources:
        tell("settings", Health(True, str(path)))
    else:
        tell("settings", Health(False, f"{path} has no [[sources]], so nothing would be collected"), 2)
    if unapplied := unapplied_settings(settings.data_dir):
        tell("daemon", Health(False, unapplied))
    for subject, health in check_folders(settings):
        tell(subject, health)
    for entry in settings.sources:
        try:
            tell(entry.name, check_source(entry.name, build_source(entry, settings, path.parent), settings.data_dir))
        except SettingsError as error:
            tell("settings", Health(False, " ".join(str(error).split())), 2)
    raise typer.Exit(max(exit_codes))
