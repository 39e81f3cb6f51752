"""JSON arrays and JSON Lines, an item at a time."""

import json
import re
from collections.abc import Iterator
from typing import IO

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry
from florilegium.formats.readers.json_items import read_item
from florilegium.formats.text import InputFile

_DECODER = json.JSONDecoder(strict=False)  # Line breaks inside strings do no harm.
# Between records there may be comments, and the fences of a file pasted from Markdown.
SEPARATORS = re.compile(r"(?>(?:[\s,\ufeff]|(?://|#|```).*)*)")
_SMALL_MEMBERS = r'(?:\s*"[\w-]+"\s*:\s*(?:"[^"]*"|[\w.]+|\{[^{}]*\})\s*,)*'
_WRAPPER = re.compile(
    rf'\s*\{{{_SMALL_MEMBERS}(?:\s*"message"\s*:\s*\{{{_SMALL_MEMBERS})?'  # Crossref's replies have two levels
    r'\s*"(?:items|references|records|results|data)"\s*:\s*(?=\[\s*\{)'
)
_NEXT_ITEM = r'(?<=\})\s*,\s*(?=\{\s*"(?:id|type|title|DOI)")'
_LOOK_AHEAD = 1 << 16
_LONGEST_ITEM = 1 << 24


def read_json_lines(file: InputFile) -> Iterator[Entry | BadEntry]:
    for number, line in enumerate(file.text, 1):
        if SEPARATORS.fullmatch(text := line.strip(" \t\n,\ufeff")):
            continue
        try:
            yield read_item(_DECODER.decode(text), number, csl=False)
        except (ValueError, RecursionError) as error:
            yield BadEntry(
                number, _cause(error) if line.endswith("\n") else f"{_cause(error)} The file may be cut short."
            )


def _cause(error: Exception) -> str:
    reason = error.msg.removesuffix(" at") if isinstance(error, json.JSONDecodeError) else "A value is too large"
    return f"The record is not valid JSON: {reason[0].lower()}{reason[1:]}."


class _Buffer:
    """The part of a stream that is being parsed."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self.text = ""
        self.at = 0
        self.line = 1

    def extend(self) -> bool:
        more = self._stream.read(max(4096, len(self.text) - self.at))
        self.text += more
        return bool(more)

    def advance(self, to: int) -> None:
        self.line += self.text.count("\n", self.at, to)
        self.at = to
        if to > _LOOK_AHEAD:  # The margin of the current line stays.
            self.text, self.at = self.text[to - 100 :], 100

    def peek(self) -> str:
        """The next character that is no separator, or "" at the end."""
        while True:
            gap = SEPARATORS.match(self.text, self.at)
            assert gap is not None
            if gap.end() < len(self.text) or not self.extend():
                self.advance(gap.end())
                return self.text[self.at : self.at + 1]

    def decode(self) -> object:
        while True:
            try:
                item, end = _DECODER.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                unfinished = error.msg.startswith("Unterminated") or error.pos > len(self.text) - 10
                if not (unfinished and len(self.text) < _LONGEST_ITEM and self.extend()):
                    raise
            else:
                self.advance(end)
                return item

    def skip_item(self) -> bool:
        """Go to the next item after a broken one: by its margin, or in one long line by its first key."""
        before = self.text[max(0, self.at - 100) : self.at]
        margin = re.search(r"\n([ \t]*)\Z", before)
        following = re.compile(rf"\n{margin[1]}(?=\{{)" if margin else _NEXT_ITEM)
        while not (found := following.search(self.text, self.at + 1)):
            if not self.extend():
                return False
        self.advance(found.end())
        return True


def read_json(file: InputFile) -> Iterator[Entry | BadEntry]:
    wrapper = _WRAPPER.match(file.head)
    if wrapper and '"title"' in wrapper[0]:  # an item with references of its own
        wrapper = None
    buffer = _Buffer(file.text)
    while wrapper and len(buffer.text) < wrapper.end() and buffer.extend():
        pass
    buffer.advance(wrapper.end() if wrapper else 0)
    in_array = False
    while mark := buffer.peek():
        if mark == ("]" if in_array else "["):
            if wrapper and in_array:
                return
            in_array = not in_array
            buffer.advance(buffer.at + 1)
            continue
        line = buffer.line
        try:
            yield read_item(buffer.decode(), line, csl=True)
        except (ValueError, RecursionError) as error:
            more = buffer.skip_item()
            closed = buffer.text.rstrip().endswith("]" if in_array else "}")
            yield BadEntry(line, _cause(error) if more or closed else CUT_SHORT)
            if not more:
                return
    if in_array:
        yield BadEntry(buffer.line, "The file is cut short: the closing bracket is missing.")
