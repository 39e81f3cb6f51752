"""Import batches, and what the gateway asks of a source that can be imported from."""

from typing import Protocol


class ImportSource(Protocol):
    pass
