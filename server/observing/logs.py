"""Logs as JSON lines, each with the id of the request that caused it."""

import asyncio
import logging
import random
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from urllib.parse import unquote

import orjson

from florilegium.server.config import Config

request_id: ContextVar[str] = ContextVar("request_id", default="")

_ACCEPTABLE_ID = re.compile(r"[A-Za-z0-9_.:-]{1,64}")
# Before the host or among the parameters. urlsplit would raise at a password with a bracket in it.
_PASSWORD = re.compile(r"://[^:\s]*:(\S*)@|[?&]password=([^&\s]*)")
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


@contextmanager
def bind_request_id(given: str | None) -> Iterator[None]:
    """Set the request id for a block: the one that a proxy gave, if it is well formed, or else a random one."""
    token = request_id.set(given if given and _ACCEPTABLE_ID.fullmatch(given) else f"{random.getrandbits(64):016x}")
    try:
        yield
    finally:
        request_id.reset(token)


class JsonFormatter(logging.Formatter):
    """Formats a log record as one line of JSON, with secrets redacted in case a library's exception quotes one."""

    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__()
        self._secrets = sorted({orjson.dumps(secret).decode()[1:-1] for secret in secrets}, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().encode(errors="replace").decode(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if current := request_id.get():
            entry["request_id"] = current
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info).encode(errors="replace").decode()
        line = orjson.dumps(entry, default=str).decode()
        for secret in self._secrets:
            line = line.replace(secret, "[secret]")
        return line


def configure_logging(config: Config) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter(_secrets(config)))
    handler.addFilter(_is_worth_logging)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("florilegium").setLevel(config.server.log_level.upper())
    logging.captureWarnings(True)  # or they would break the stream of JSON lines


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Drop uvicorn's traceback for each request that it cancels at shutdown. It has already logged their number."""
    return not (record.name == "uvicorn.error" and record.exc_info and record.exc_info[0] is asyncio.CancelledError)


def _secrets(config: Config) -> list[str]:
    urls = " ".join(url for url in (config.library.url, config.cache.url) if url)
    passwords = [before or among for before, among in _PASSWORD.findall(urls)]
    found = [
        *passwords,
        *map(unquote, passwords),
        *(source.token or "" for source in config.sources.values()),
        *(entry.key for entry in config.access.keys.values()),
    ]
    # Redacting a very short secret would garble every line, and the gaps would reveal it.
    return [secret for secret in found if len(secret) >= 6]
