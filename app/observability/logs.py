"""The log, on standard error: JSON lines for a collector, plain ones for a terminal."""

import json
import logging
import re
import sys
from contextvars import ContextVar
from datetime import UTC

from app.model.instants import from_timestamp
from app.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# Nothing logs these on purpose, but a client can put one in a path and a library in an error.
_SECRET = re.compile(
    r"dq_[0-9a-f]{32,}"
    r"|whsec_[\w+/=]+"
    r"|(?<=://)[^\s/@\"]*:[^\s/@\"]*(?=@)"
    r"|(?<=password=)[^\s&\"\\]+"
)


class JsonFormatter(logging.Formatter):
    """A record's `extra={"fields": {...}}` become fields of the line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": from_timestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
            "exception": record.exc_info and self.formatException(record.exc_info),
        }
        return json.dumps(
            {
                name: _without_secrets(value) if isinstance(value, str) else value
                for name, value in line.items()
                if value is not None
            }
        )


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        request = f" [{id}]" if (id := request_id.get()) else ""
        start = f"{self.formatTime(record)} {record.levelname}{request}"
        return _without_secrets(f"{start} {super().format(record)}")


def log_to_standard_error(settings: Settings) -> None:
    log_format = settings.log_format or ("text" if sys.stderr.isatty() else "json")
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if log_format == "json" else TextFormatter())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("app").setLevel(settings.log_level.upper())


def _without_secrets(text: str) -> str:
    return _SECRET.sub("***", text)
