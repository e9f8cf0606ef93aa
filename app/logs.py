"""Logs as one JSON object a line, with the ids of the request and the job that caused them."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

log_context: ContextVar[dict[str, str]] = ContextVar("log_context")
"""The fields to add to every log line, such as the id of the current request or job."""

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "color_message", "data"}
"""The attributes of a log record that are not copied into its line as extra fields."""


class JsonFormatter(logging.Formatter):
    """Writes a record, its `extra` fields and the current `log_context` as one object."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
            **log_context.get({}),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS},
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def configure_logging(level: str) -> None:
    """Send all logs to standard error as JSON, and keep only the warnings of verbose libraries."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level, handlers=[handler], force=True)
    for verbose_logger in "alembic", "celery.worker.strategy", "celery.app.trace":
        logging.getLogger(verbose_logger).setLevel(logging.WARNING)
