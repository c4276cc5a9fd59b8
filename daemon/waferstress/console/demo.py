"""The demo in the console: an operator to sign in as, and two wafers that need one."""

import secrets
from datetime import datetime, timedelta
from pathlib import Path

from waferstress.actions.demo import TOOL
from waferstress.console.site import Site
from waferstress.units import MPA
from waferstress_drivers.simulator.wafer import Film, Wafer

OPERATOR = "demo"
EXERCISES = (
    "W11 has no film thickness. Open its wafer page, and enter 500 nm.",
    "W12's post scan was saved as W21. Open W21, and relabel it.",
)


def add_operator(site: Site) -> str:
    """Returns the password. It is new each time, since other users of this PC can reach the console too."""
    password = secrets.token_hex(5)
    site.accounts.add_operator(OPERATOR, password)
    return password


def export_exercises(exports: Path) -> None:
    now = datetime.now().astimezone().replace(microsecond=0)
    for wafer_id, slip in (("W11", {"film_thickness": ""}), ("W12", {"wafer_id": "W21"})):
        wafer = Wafer(wafer_id, Film(203 * MPA), "DEMO")
        pre = TOOL.scan(wafer, "pre", now - timedelta(hours=2), recipe="nitride")
        post = TOOL.scan(wafer, "post", now - timedelta(minutes=5), recipe="nitride", **slip)
        (exports / f"{wafer_id}_pre.csv").write_bytes(pre)
        (exports / f"{slip.get('wafer_id', wafer_id)}_post.csv").write_bytes(post)
