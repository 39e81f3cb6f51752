"""The library as one source."""

from pathlib import Path

from florilegium.model.sources import Roles, Sources


class Library:
    @classmethod
    async def open(cls, data: Path, *, url: str | None = None, samples: bool = False) -> "Library":
        return cls()

    @property
    def roles(self) -> Roles:
        return Roles(check=self._check)

    async def _check(self) -> str:
        return "empty"

    async def start(self, sources: Sources) -> None:
        """Begin background work, in a process that serves."""

    async def close(self) -> None:
        pass
