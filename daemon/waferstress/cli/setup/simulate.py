"""`simulate`: a tool that measures made-up wafers, to try the daemon without hardware."""

import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from waferstress.errors import SettingsError
from waferstress.units import MPA, parse_length
from waferstress_drivers.simulator.faults import Fault, Faults
from waferstress_drivers.simulator.patterns import Pattern

if TYPE_CHECKING:
    from waferstress_drivers.simulator.lot import Measured

Offer = Callable[[str, bytes], object]
_WHERE, _WAFERS, _LINK = "Where the scans go (choose one)", "Wafers", "The link, with --tcp or --pty"


def _option(panel: str, text: str, **more: Any) -> object:
    return typer.Option(help=text, rich_help_panel=panel, **more)


def simulate(
    tcp: Annotated[
        int | None, _option(_WHERE, "Serve on this port of 127.0.0.1; 0 is any.", min=0, max=65535, metavar="PORT")
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Serve on a pseudo-terminal.", rich_help_panel=_WHERE)] = False,
    folder: Annotated[Path | None, _option(_WHERE, "Write exports here, then exit.", metavar="DIR")] = None,
    wafers: Annotated[int, _option(_WAFERS, "How many to measure.", min=0)] = 5,
    seed: Annotated[int, _option(_WAFERS, "Decides the lot's name, its wafers and the faults.", min=0)] = 0,
    speed: Annotated[float, _option(_WAFERS, "Scans a second; 0 is all at once.", min=0)] = 2.0,
    pattern: Annotated[
        list[Pattern] | None, _option(_WAFERS, "The film; repeat to mix.", show_default="uniform")
    ] = None,
    layout: Annotated[Literal["lines", "grid"], _option(_WAFERS, "Diameter scans, or a map.")] = "lines",
    noise: Annotated[str, _option(_WAFERS, "Of each height.", metavar="LENGTH")] = "2nm",
    line_offset: Annotated[str, _option(_WAFERS, "Of each line's height and tilt.", metavar="LENGTH")] = "0.5um",
    fault: Annotated[
        list[str] | None, _option(_LINK, f"One of {', '.join(Fault)}, or all; repeat to mix.", metavar="NAME")
    ] = None,
    fault_rate: Annotated[float, _option(_LINK, "The share of exchanges that go wrong.", min=0, max=1)] = 0.1,
    fault_seconds: Annotated[float, _option(_LINK, "How long a delay or an absence lasts.", min=0.01, max=3600)] = 6.0,
    baud_rate: Annotated[int | None, _option(_LINK, "Reply no faster than this.", min=1)] = None,
) -> None:
    """Run a simulated stress tool, which misbehaves on request."""
    if (tcp is not None) + pty + (folder is not None) != 1:
        raise SettingsError("choose exactly one of --tcp PORT, --pty and --folder DIR")
    if folder and (fault or baud_rate):
        raise SettingsError("--fault and --baud-rate describe a link; use them with --tcp or --pty")
    kinds = _fault_kinds(fault or [])
    from waferstress_drivers.simulator.lot import measure_lot
    from waferstress_drivers.simulator.tool import Tool

    tool = Tool(layout, noise=_length("--noise", noise), line_offset=_length("--line-offset", line_offset))
    lot = measure_lot(wafers, seed=seed, patterns=pattern or [Pattern.UNIFORM], tool=tool)
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        print(f"Writing exports to {folder}", flush=True)
        _measure(lot, lambda name, data: _export(folder / name, data), speed, stop)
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


def _measure(lot: "Iterator[Measured]", offer: Offer, speed: float, stop: Event) -> None:
    for measured in lot:
        for name, data in measured.files().items():
            if stop.wait(min(1 / speed, 86400) if speed > 0 else 0):
                return
            offer(name, data)
        wafer = measured.wafer
        truth = f"true mean stress {measured.true_stress / MPA:.1f} MPa"
        print(f"{wafer.lot} {wafer.wafer_id}: {wafer.film.pattern} film, {truth}", flush=True)


def _export(path: Path, data: bytes) -> None:
    # The names are those of real exports, and a real pre scan can't be taken again.
    if path.exists() and b"\n# lot: SIM" not in path.read_bytes():
        raise SettingsError(f"{path} exists and is not a simulated scan; choose an empty folder")
    path.write_bytes(data)


def _fault_kinds(names: list[str]) -> list[Fault]:
    if unknown := [name for name in names if name not in (*Fault, "all")]:
        raise SettingsError(f"--fault: there is no '{unknown[0]}'; use {', '.join(Fault)} or all")
    return list(Fault) if "all" in names else [Fault(name) for name in names]


def _length(flag: str, text: str) -> float:
    try:
        length = 0.0 if text == "0" else parse_length(text)
    except ValueError as error:
        raise SettingsError(f"{flag}: {error}") from None
    if length < 0:
        raise SettingsError(f"{flag} can't be negative")
    return length
