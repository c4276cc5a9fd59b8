"""heartbeat.js: a sign of life from the daemon, so that index.html can tell "nothing new" from "nothing works".

It is a script, since that is the only kind of data that a page opened from a folder may read.
"""

import json
from datetime import datetime

HEARTBEAT_FILE = "heartbeat.js"
HEARTBEAT_SECONDS = 60
SILENT_AFTER_SECONDS = 5 * HEARTBEAT_SECONDS


def heartbeat_js(at: datetime, running: bool, problems: int) -> bytes:
    """To be written every `HEARTBEAT_SECONDS`, and once more when the daemon stops."""
    beat = {"at": at.isoformat(timespec="seconds"), "running": running, "problems": problems}
    return f"heartbeat({json.dumps(beat)});\n".encode()
