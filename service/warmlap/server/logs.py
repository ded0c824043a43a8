"""One JSON object a line, on standard error. No cost or coordinate is ever written."""

import json
import logging
import threading
import traceback
from datetime import datetime, timezone

log = logging.getLogger("warmlap.server")


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, timezone.utc)
        line: dict[str, object] = {
            "time": time.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        # An exception's own text could quote the costs.
        if record.exc_info and (kind := record.exc_info[0]):
            line |= {"exception": kind.__name__, "frames": traceback.format_tb(record.exc_info[2])}
        return json.dumps(line, default=str)


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("warmlap").setLevel(level.upper())
    threading.excepthook = lambda death: event(logging.ERROR, "thread died", death.exc_value)


def event(level: int, name: str, cause: BaseException | None = None, **fields: object) -> None:
    log.log(level, name, exc_info=cause, extra={"fields": fields})
