"""Keeping the log short, and the secrets in links out of it."""

import logging
import re
import threading
import time
import traceback
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError

_SECRET_PATH = re.compile(r"/(r|setup|password/[\w-]+)/[\w.-]{20,}")
_QUIET_SECONDS = 60


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRET_PATH.sub(r"/\1/…", super().format(record))


@dataclass
class _Written:
    at: float
    left_out: int = 0


class Repeats(logging.Filter):
    """Writes each kind of trouble once a minute, and then says how often it came in between."""

    def __init__(self) -> None:
        super().__init__()
        self._written: dict[object, _Written] = {}
        self._lock = threading.Lock()

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        kind, now = _kind(record, error), time.monotonic()
        with self._lock:
            last = self._written.get(kind)
            if last and now - last.at < _QUIET_SECONDS:
                last.left_out += 1
                return False
            self._written[kind] = _Written(now)
        message = record.getMessage()
        if isinstance(error, OperationalError | InterfaceError):  # Its traceback tells nothing.
            message = f"{message.rstrip('.')}. The database said: {' '.join(str(error).split())}"
            record.exc_info = record.exc_text = None
        if last and last.left_out:
            message += f" ({last.left_out:,} more like this since it was last written.)"
        record.msg, record.args = message, ()
        return True


def _kind(record: logging.LogRecord, error: BaseException | None) -> object:
    """Records are alike if they come from one line of code, about one line's error."""
    place = record.name, record.pathname, record.lineno
    if error is None:
        return place
    if isinstance(error, OperationalError | InterfaceError):
        return place, "database"
    frames = traceback.walk_tb(error.__traceback__)
    return place, type(error), tuple((frame.f_code.co_filename, line) for frame, line in frames)
