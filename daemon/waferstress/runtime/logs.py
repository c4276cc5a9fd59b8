"""The daemon's log: one line for each message, whatever a file name or a wafer ID holds."""

import logging
import os
import sys

from waferstress.text import plain

_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}


class _Formatter(logging.Formatter):
    def __init__(self, *, journal: bool) -> None:
        super().__init__(datefmt="%Y-%m-%d %H:%M:%S")
        self._journal = journal

    def format(self, record: logging.LogRecord) -> str:
        # The journal has its own clock, and reads a leading <n> as the priority.
        if self._journal:
            prefix = f"<{_SYSLOG_PRIORITIES.get(record.levelno, 2)}>"
        else:
            prefix = f"{self.formatTime(record, self.datefmt)} {record.levelname:<7} "
        trace = self.formatException(record.exc_info).split("\n") if record.exc_info else []
        return "\n".join(prefix + plain(line) for line in [record.getMessage(), *trace])


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(journal=_stderr_is_the_journal()))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    for package in ("waferstress", "waferstress_drivers"):
        logging.getLogger(package).setLevel(logging.INFO)


def _stderr_is_the_journal() -> bool:
    stream = os.fstat(sys.stderr.fileno())
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
