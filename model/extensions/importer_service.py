"""What a publication importer offers beside imports: its description of itself, and single pages."""

from enum import Enum
from typing import Protocol, runtime_checkable

from msgspec import Struct

from florilegium.model.imports import ImportRequest, Reject
from florilegium.model.records import Record


class ImporterStatus(Enum):
    """The status of an importer's reply."""

    WORKING = "WORKING"
    FINISHED = "FINISHED"
    NOT_FOUND = "NOT_FOUND"
    NOT_SUPPORTED = "NOT_SUPPORTED"
    BUSY = "BUSY"
    ERROR = "ERROR"


class FieldState(Struct, frozen=True):
    """What an importer says of one field of its documents."""

    name: str
    state: str


class ImporterInfo(Struct, frozen=True):
    """An importer's description of itself. A capability is None where it does not say."""

    name: str | None = None
    short_name: str | None = None
    version: str | None = None
    can_get_all: bool | None = None
    can_search: bool | None = None
    can_get_ids: bool | None = None
    can_start_at_id: bool | None = None
    can_start_at_year: bool | None = None
    can_start_at_month: bool | None = None
    provided_metadata: tuple[FieldState, ...] = ()
    analysis_states: tuple[FieldState, ...] = ()


class ImporterPage(Struct, frozen=True):
    """One reply of an importer."""

    status: ImporterStatus
    items: tuple[Record | Reject, ...] = ()
    count: int | None = None
    total_count: int | None = None
    first: int | None = None
    next_cursor: str | None = None
    previous_cursor: str | None = None
    message: str | None = None
    request_duration: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def documents(self) -> list[Record]:
        return [item for item in self.items if isinstance(item, Record)]

    @property
    def warnings(self) -> tuple[str, ...]:
        numbered = enumerate(self.items, self.first or 1)
        left_out = (f"Document {at} was left out. {item.cause}" for at, item in numbered if isinstance(item, Reject))
        return (*left_out, *self.notes)


@runtime_checkable
class ImporterService(Protocol):
    """What an importer offers beyond an `ImportSource`."""

    async def info(self) -> ImporterInfo: ...

    async def page(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        """One reply, whatever its status."""
