"""`simulate`: a tool that measures made-up wafers, to try the daemon without hardware."""

import re
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from threading import Event
from typing import Annotated, Any

import typer

from waferstress.cli.flag_groups import Given
from waferstress.cli.setup.simulated_lot import Run, simulated_runs, tool_flags, wafer_flags
from waferstress.errors import SettingsError
from waferstress_drivers.simulator.faults import Fault, Faults

Offer = Callable[[str, bytes], object]
_WHERE, _WAFERS, _LINK = "Where the scans go (choose one)", "Wafers", "The link, with --tcp or --pty"


def _option(panel: str, text: str, **more: Any) -> object:
    return typer.Option(help=text, rich_help_panel=panel, **more)


@tool_flags
@wafer_flags
def simulate(
    tcp: Annotated[
        int | None, _option(_WHERE, "Serve on this port of 127.0.0.1; 0 is any.", min=0, max=65535, metavar="PORT")
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Serve on a pseudo-terminal.", rich_help_panel=_WHERE)] = False,
    folder: Annotated[Path | None, _option(_WHERE, "Write exports here, then exit.", metavar="DIR")] = None,
    wafers: Annotated[int, _option(_WAFERS, "How many to measure.", min=0)] = 5,
    seed: Annotated[int, _option(_WAFERS, "Decides the lot's name, its wafers and the faults.", min=0)] = 0,
    speed: Annotated[float, _option(_WAFERS, "Scans a second; 0 is all at once.", min=0)] = 2.0,
    fault: Annotated[
        list[str] | None, _option(_LINK, f"One of {', '.join(Fault)}, or all; repeat to mix.", metavar="NAME")
    ] = None,
    fault_rate: Annotated[float, _option(_LINK, "The share of exchanges that go wrong.", min=0, max=1)] = 0.1,
    fault_seconds: Annotated[float, _option(_LINK, "How long a delay or an absence lasts.", min=0.01, max=3600)] = 6.0,
    baud_rate: Annotated[int | None, _option(_LINK, "Reply no faster than this.", min=1)] = None,
    records: Annotated[
        bool, typer.Option("--records", help="With --folder: one table of radii, no heights.", rich_help_panel=_WHERE)
    ] = False,
    *,
    wafer: Given,
    tool: Given,
) -> None:
    """Run a simulated stress tool, which misbehaves on request."""
    if (tcp is not None) + pty + (folder is not None) != 1:
        raise SettingsError("choose exactly one of --tcp PORT, --pty and --folder DIR")
    if folder and (fault or baud_rate):
        raise SettingsError("--fault and --baud-rate describe a link; use them with --tcp or --pty")
    kinds = _fault_kinds(fault or [])
    if records and (folder is None or tool.get("layout") == "grid"):
        raise SettingsError("--records needs --folder, and a tool that scans lines")
    lot = simulated_runs(wafers, seed, wafer, tool)
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        print(f"Writing exports to {folder}", flush=True)
        export: Offer = _growing_table(folder) if records else partial(_export, folder)
        _measure(lot, export, speed, stop)
        return
    with _instrument(tcp, Faults(kinds, fault_rate, seed, fault_seconds), baud_rate, Fault.UNPLUG in kinds) as offer:
        _measure(lot, offer, speed, stop)
        # In steps, because on Windows a signal does not end a wait.
        while not stop.wait(0.5):
            pass


@contextmanager
def _instrument(tcp: int | None, faults: Faults, baud_rate: int | None, unplugs: bool) -> Iterator[Offer]:
    from waferstress_drivers.simulator.instrument import Instrument
    from waferstress_drivers.simulator.serving import serve_pty, serve_tcp

    instrument = Instrument()
    with ExitStack() as stack:
        try:
            if tcp is None:
                link = Path(stack.enter_context(tempfile.TemporaryDirectory()), "tty") if unplugs else None
                address = stack.enter_context(serve_pty(instrument, link, faults=faults, baud_rate=baud_rate))
            else:
                address = stack.enter_context(serve_tcp(instrument, tcp, faults=faults, baud_rate=baud_rate))
        except ImportError:
            raise SettingsError("this system has no pseudo-terminals; use --tcp") from None
        except OSError as error:
            raise SettingsError(f"can't serve there: {error.strerror}; --tcp 0 takes any free port") from None
        print(f'For kind = "serial":  port = "{address.port}"')
        print(f'For kind = "visa":    resource = "{address.resource}"')
        print("Ctrl+C stops the simulator.", flush=True)
        yield lambda _, data: instrument.add(data)
    print(f"Stopped. Scans acknowledged: {len(instrument.acknowledged)}; not acknowledged: {instrument.waiting}.")


def _measure(lot: Iterator[Run], offer: Offer, speed: float, stop: Event) -> None:
    for run in lot:
        for name, data in run.files.items():
            if stop.wait(min(1 / speed, 86400) if speed > 0 else 0):
                return
            offer(name, data)
        print(run.truth, flush=True)


def _growing_table(folder: Path) -> Offer:
    """Save the whole table again after each scan, as such a tool does."""
    from waferstress_drivers.simulator.records import table_of_records

    scans: list[bytes] = []

    def add(_: str, scan: bytes) -> None:
        scans.append(scan)
        _export(folder, "records.csv", table_of_records(scans))

    return add


def _export(folder: Path, name: str, data: bytes) -> None:
    path = folder / name
    # The names are those of real exports, and a real pre scan can't be taken again.
    if path.exists() and not re.search(rb"\n# lot: SIM|\nW\d+,SIM\d+,First,", path.read_bytes()):
        raise SettingsError(f"{path} exists and is not a simulated scan; choose an empty folder")
    path.write_bytes(data)


def _fault_kinds(names: list[str]) -> list[Fault]:
    if unknown := [name for name in names if name not in (*Fault, "all")]:
        raise SettingsError(f"--fault: there is no '{unknown[0]}'; use {', '.join(Fault)} or all")
    return list(Fault) if "all" in names else [Fault(name) for name in names]
