"""The links between the laboratories, persons, instruments, techniques and formulas of one importer document."""

from collections.abc import Callable
from typing import Any

from florilegium.model.extensions.importer import Formula, ImporterDetails, Instrument, Laboratory, Technique


class Linked:
    """A part of a document, which can reach the others. Either end of a link may be the one that names it."""

    __slots__ = ("_details", "_part")

    def __init__(self, part: Any, details: ImporterDetails) -> None:
        self._part = part
        self._details = details

    def __getattr__(self, name: str) -> Any:
        return getattr(self._part, name)

    def _among(self, parts: tuple[Any, ...], is_linked: Callable[[Any], bool]) -> "list[Linked]":
        return [Linked(part, self._details) for part in parts if is_linked(part)]

    @property
    def laboratory(self) -> "Linked | None":
        found = self._among(self._details.laboratories, lambda laboratory: laboratory.holds(self._part))
        return found[0] if found else None

    @property
    def persons(self) -> "list[Linked]":
        return self._among(self._details.persons, self._part.holds)

    @property
    def instruments(self) -> "list[Linked]":
        return self._among(self._details.instruments, lambda instrument: _serves(instrument, self._part))

    @property
    def techniques(self) -> "list[Linked]":
        return self._among(self._details.techniques, lambda technique: _serves(self._part, technique))

    @property
    def formulas(self) -> "list[Linked]":
        return self._among(self._details.formulas, lambda formula: _serves(self._part, formula))


def _serves(instrument: Instrument, other: Laboratory | Technique | Formula) -> bool:
    if isinstance(other, Laboratory):
        return other.holds(instrument)
    named = instrument.technique_ids if isinstance(other, Technique) else instrument.formula_ids
    return other.local_id in named or instrument.local_id in other.instrument_ids


def linked(parts: tuple[Any, ...], details: ImporterDetails) -> list[Linked]:
    return [Linked(part, details) for part in parts]
