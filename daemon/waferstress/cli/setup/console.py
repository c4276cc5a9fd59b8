"""`console`: the pages and forms for operators, as a process of its own."""

import os
import sys
from typing import Annotated

import typer

from waferstress.cli.common import ConfigFlag, terminal
from waferstress.errors import SettingsError
from waferstress.text import plain


def console(
    config: ConfigFlag = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Run the demo in a new folder here, and open it in a browser.")
    ] = False,
) -> None:
    """Serve the results and their forms to browsers, until Ctrl-C or SIGTERM."""
    if demo and config:
        raise SettingsError("--demo has settings of its own; leave out --config")
    if demo:
        _serve_demo()
        return

    from waferstress.console.server import serve
    from waferstress.console.site import Site
    from waferstress.runtime.logs import start_logging
    from waferstress.runtime.owner import become_owner
    from waferstress.settings.load import settings_file

    def announce(url: str) -> None:
        start_logging()
        print(f"The console is at {url}", flush=True)

    site = Site(settings_file(config))
    become_owner(site.data_dir)
    serve(site, announce)


def _serve_demo() -> None:
    from waferstress.actions.demo import SETTINGS_FILE, live_demo
    from waferstress.cli.setup.demo import unused_folder
    from waferstress.console import demo
    from waferstress.console.server import serve
    from waferstress.console.site import Site

    # A real installation's overrides must not lead the demo's operator and corrections into its data.
    for name in [name for name in os.environ if name.upper().startswith("WAFERSTRESS_")]:
        del os.environ[name]
    os.environ["WAFERSTRESS_CONSOLE__LISTEN"] = "127.0.0.1:0"
    folder = unused_folder().absolute()
    terminal(stderr=True).print("A simulated lot is on its way through the daemon.")
    with live_demo(folder):
        site = Site(folder / SETTINGS_FILE)
        password = demo.add_operator(site)
        demo.export_exercises(folder / "exports")

        def announce(url: str) -> None:
            print(f"\nThe console is at {url}\nSign in as {demo.OPERATOR}, with the password {password}\n")
            print(*(f"- {exercise}" for exercise in demo.EXERCISES), sep="\n")
            print(f"- Scans that you save in {plain(folder / 'exports')} appear without a reload.")
            print("\nCtrl-C stops the demo.", flush=True)
            _open_browser(url)

        serve(site, announce)


def _open_browser(url: str) -> None:
    """Only on a desktop: elsewhere Python would start a text browser in this terminal."""
    import threading
    import webbrowser

    if sys.stdout.isatty() and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
