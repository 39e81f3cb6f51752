"""The text of a file that an operator wrote, as editors on any system save it."""

import codecs
import re
from pathlib import Path

from florilegium.model.errors import ConfigError


def read_text(file: Path) -> str:
    try:
        data = file.read_bytes()
    except OSError as error:
        raise ConfigError(f"{file}: {error.strerror}. Check the path.") from None
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{file}: line {line} is not UTF-8. Save the file as UTF-8.") from None
    if "\0" in text:
        raise ConfigError(f"{file}: this is not UTF-8 text. Save the file as UTF-8.")
    return re.sub(r"\r\n?", "\n", text)
