"""Whether scans are being collected just now. Unlike `service_status`, it is cheap enough to ask every second."""

from dataclasses import dataclass
from pathlib import Path

from waferstress.store.presence import is_running, read_health


@dataclass(frozen=True)
class DaemonState:
    is_running: bool
    problems: list[str]
    """Its own, and those of its sources."""


def daemon_state(data_dir: Path) -> DaemonState:
    if not is_running(data_dir):
        return DaemonState(False, [])
    health = read_health(data_dir)
    faults = [f"{source['name']}: {source['detail']}" for source in health.get("sources", []) if not source["ok"]]
    return DaemonState(True, [*faults, *health.get("problems", [])])
