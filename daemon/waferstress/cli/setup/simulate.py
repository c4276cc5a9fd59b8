"""`simulate`: a tool that measures made-up wafers, to try the daemon without hardware."""

import math
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from waferstress.errors import SettingsError
from waferstress.units import MM, MPA, NM, parse_length
from waferstress_drivers.simulator.faults import Fault, Faults
from waferstress_drivers.simulator.patterns import Pattern

if TYPE_CHECKING:
    from waferstress_drivers.simulator.lot import Measured

Offer = Callable[[str, bytes], object]
_WHERE, _WAFERS, _LINK = "Where the scans go (choose one)", "Wafers", "The link, with --tcp or --pty"
_ERRORS = "The tool's errors, each as one standard deviation"


def _option(panel: str, text: str, **more: Any) -> object:
    return typer.Option(help=text, rich_help_panel=panel, **more)


def _size(text: str, unit: str, largest: float) -> object:
    return _option(_ERRORS, text, metavar=unit, min=0, max=largest)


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
    noise: Annotated[str, _option(_ERRORS, "Of each height.", metavar="LENGTH")] = "2nm",
    line_offset: Annotated[str, _option(_ERRORS, "Of each line's height and tilt.", metavar="LENGTH")] = "0.5um",
    fault: Annotated[
        list[str] | None, _option(_LINK, f"One of {', '.join(Fault)}, or all; repeat to mix.", metavar="NAME")
    ] = None,
    fault_rate: Annotated[float, _option(_LINK, "The share of exchanges that go wrong.", min=0, max=1)] = 0.1,
    fault_seconds: Annotated[float, _option(_LINK, "How long a delay or an absence lasts.", min=0.01, max=3600)] = 6.0,
    baud_rate: Annotated[int | None, _option(_LINK, "Reply no faster than this.", min=1)] = None,
    stress: Annotated[float, _option(_WAFERS, "The lot's mean.", metavar="MPA", min=-20_000, max=20_000)] = 200,
    film_thickness: Annotated[str, _option(_WAFERS, "Of the film.", metavar="LENGTH")] = "500nm",
    substrate_thickness: Annotated[str, _option(_WAFERS, "Of the Si(100) wafer.", metavar="LENGTH")] = "525um",
    wafer_diameter: Annotated[str, _option(_WAFERS, "Large, thin wafers bow far.", metavar="LENGTH")] = "100mm",
    tool_errors: Annotated[
        float, _option(_ERRORS, "All those below, as a multiple of a real tool's.", metavar="FACTOR", min=0, max=100)
    ] = 0,
    slope_noise: Annotated[float | None, _size("Of each slope along a line; really about 3.", "URAD", 1000)] = None,
    line_curvature: Annotated[float | None, _size("Of each line; really about 1e-4.", "PER_M", 1)] = None,
    scan_curvature: Annotated[float | None, _size("Of a whole scan; really about 3e-5.", "PER_M", 1)] = None,
    shift: Annotated[float | None, _size("Of the wafer on the stage; really about 0.3.", "MM", 30)] = None,
    turn: Annotated[float | None, _size("Of the wafer on the stage; really about 1.", "DEGREES", 180)] = None,
    map_drift: Annotated[float | None, _size("Shared by a map's points over 3 mm; really about 5.", "NM", 1e4)] = None,
    by_hand: Annotated[
        bool, typer.Option("--by-hand", help="Shift and turn anew for each line.", rich_help_panel=_ERRORS)
    ] = False,
) -> None:
    """Run a simulated stress tool, which misbehaves on request."""
    if (tcp is not None) + pty + (folder is not None) != 1:
        raise SettingsError("choose exactly one of --tcp PORT, --pty and --folder DIR")
    if folder and (fault or baud_rate):
        raise SettingsError("--fault and --baud-rate describe a link; use them with --tcp or --pty")
    kinds = _fault_kinds(fault or [])
    from waferstress_drivers.simulator.imperfections import REAL_TOOL
    from waferstress_drivers.simulator.lot import measure_lot
    from waferstress_drivers.simulator.tool import Tool
    from waferstress_drivers.simulator.wafer import Film, Wafer

    sizes = {
        "slope_noise": (slope_noise, 1e-6),
        "line_curvature": (line_curvature, 1.0),
        "scan_curvature": (scan_curvature, 1.0),
        "shift": (shift, MM),
        "turn_deg": (turn, 1.0),
        "map_drift": (map_drift, NM),
    }
    given = {name: size * unit for name, (size, unit) in sizes.items() if size is not None}
    if not all(map(math.isfinite, [stress, tool_errors, *given.values()])):
        raise SettingsError("--stress and the tool's errors must be numbers")
    errors = replace(REAL_TOOL.scaled(tool_errors), by_hand=by_hand, **given)
    tool = Tool(
        layout, noise=_length("--noise", noise), line_offset=_length("--line-offset", line_offset), errors=errors
    )
    like = Wafer(
        "",
        Film(stress * MPA, _dimension("--film-thickness", film_thickness)),
        diameter=_dimension("--wafer-diameter", wafer_diameter),
        thickness=_dimension("--substrate-thickness", substrate_thickness),
    )
    lot = measure_lot(wafers, seed=seed, patterns=pattern or [Pattern.UNIFORM], tool=tool, like=like)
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


def _dimension(flag: str, text: str) -> float:
    if (length := _length(flag, text)) == 0:
        raise SettingsError(f"{flag} must be above zero")
    return length
