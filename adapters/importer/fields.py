"""Reading an importer's JSON objects, in any of the spellings in use."""

from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import Any, TypeVar

from florilegium.adapters.values import as_count
from florilegium.model.confidence import Confidence
from florilegium.model.emails import without_emails
from florilegium.model.errors import BadReply
from florilegium.model.extensions.importer import RatedText

E = TypeVar("E", bound=Enum)

_LONGEST_WORD = 100
_CONFIDENCES = dict(Confidence.__members__)


class MalformedField(BadReply):
    """A field of a reply that holds a value of the wrong type."""


@lru_cache(maxsize=512)
def _folded(name: str) -> str:
    return name.replace("_", "").lower()


def _scalar(name: str, value: object) -> str | None:
    if isinstance(value, (list, dict)):
        raise MalformedField(f"Its `{name}` is not text.")
    return None if value is None else str(value).replace("\0", "").strip() or None


@lru_cache(maxsize=256)
def _member(kind: type[Enum], word: str) -> Any:
    return kind.__members__.get(word.replace(" ", "_").replace("-", "_")) or kind.__members__.get("UNKNOWN")


class JsonObject:
    """One JSON object. Names match in any case, with or without underscores; the first that has a value counts."""

    __slots__ = ("_values",)

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = {_folded(name): value for name, value in values.items() if value is not None}

    def raw(self, *names: str) -> Any:
        for name in names:
            if (value := self._values.get(_folded(name))) is not None:
                return value
        return None

    def verbatim(self, *names: str) -> str | None:
        return _scalar(names[0], self.raw(*names))

    def text(self, name: str, *others: str) -> str | None:
        """Without e-mail addresses, which turn up in postal addresses, abstracts and full texts."""
        value = self._values.get(_folded(name))
        if value is None and (not others or (value := self.raw(*others)) is None):
            return None
        text = _scalar(name, value)
        return (without_emails(text) or None) if text else None

    def url(self, *names: str) -> str | None:
        """A `data:` address is an inline file."""
        text = self.text(*names)
        return None if text is None or text[:5].lower() == "data:" else text

    def word(self, *names: str) -> str | None:
        text = self.text(*names)
        return text and text.upper()

    def member(self, kind: type[E], *names: str) -> E | None:
        word = self.word(*names)
        return None if word is None else _member(kind, word[:_LONGEST_WORD])

    def number(self, *names: str) -> int | None:
        return as_count(self.raw(*names))

    def flag(self, *names: str) -> bool | None:
        return {"true": True, "false": False}.get(str(self.raw(*names)).lower())

    def confidence(self, name: str = "confidence") -> Confidence:
        given = self._values.get(name)
        if type(given) is str and given in _CONFIDENCES:
            return _CONFIDENCES[given]
        return self.member(Confidence, name) or Confidence.TODO

    def numbers(self, *names: str) -> tuple[int, ...]:
        return tuple([number for item in self._items(names) if (number := as_count(item)) is not None])

    def words(self, *names: str) -> tuple[str, ...]:
        return tuple([word for item in self._items(names) if (word := JsonObject({names[0]: item}).word(names[0]))])

    def part(self, *names: str) -> "JsonObject":
        value = self.raw(*names)
        return JsonObject(value if isinstance(value, dict) else {})

    def parts(self, *names: str) -> Iterator["JsonObject"]:
        for item in self._items(names):
            if not isinstance(item, dict):
                raise MalformedField(f"Its `{names[0]}` is not a list of objects.")
            yield JsonObject(item)

    def rated(self, name: str) -> RatedText | None:
        return _rated(name, self.raw(name))

    def all_rated(self, name: str) -> tuple[RatedText, ...]:
        return tuple([rated for item in self._items((name,)) if (rated := _rated(name, item))])

    def _items(self, names: tuple[str, ...]) -> list[Any]:
        value = self.raw(*names)
        if isinstance(value, list):
            return [item for item in value if item is not None] if None in value else value
        return [] if value is None else [value]


def _rated(name: str, value: object) -> RatedText | None:
    fields = JsonObject(value if isinstance(value, dict) else {"value": value})
    text = fields.text(name, "value", "name")
    return RatedText(fields.confidence(), text) if text else None
