"""Where the histories of walks are kept. Anything in it may be lost at any time."""

from collections.abc import Mapping, Sequence
from hashlib import blake2b
from typing import Protocol

from cachetools import TTLCache

_LOCAL_BYTES = 16_000_000
ENTRY_BYTES = 200  # what an entry takes beside its value


class SharedEntries(Protocol):
    """Bounded, expiring storage that workers share. It never raises: when it fails, it has nothing."""

    async def get(self, keys: Sequence[bytes]) -> Sequence[bytes | None]: ...

    async def put(self, entries: Mapping[bytes, bytes]) -> None: ...


class WalkStore:
    """The shared entries, behind a cache in this process, which keeps walks going while they cannot be reached."""

    def __init__(self, shared: SharedEntries | None, seconds: float, max_bytes: int) -> None:
        self._shared = shared
        self._local: TTLCache[bytes, bytes] = TTLCache(min(max_bytes, _LOCAL_BYTES), seconds, getsizeof=_size)

    async def get(self, keys: Sequence[bytes]) -> list[bytes | None]:
        """Read values that are named by `key_of`. One that is damaged counts as missing."""
        found = {key: self._local.get(key) for key in keys}
        if self._shared and (missing := [key for key, value in found.items() if value is None]):
            for key, value in zip(missing, await self._shared.get(missing), strict=True):
                if value is not None and key_of(value) == key:
                    found[key] = value
                    self._keep(key, value)
        return [found[key] for key in keys]

    async def put(self, entries: Mapping[bytes, bytes], *, share: bool = True) -> None:
        """Store values under their `key_of`. Those that this process has stored already are passed over."""
        await self._write({key: value for key, value in entries.items() if key not in self._local}, share=share)

    async def get_latest(self, key: bytes) -> bytes | None:
        """Read a value that changes, of which another worker may have stored a later one."""
        shared = (await self._shared.get([key]))[0] if self._shared else None
        return shared or self._local.get(key)

    async def put_latest(self, key: bytes, value: bytes) -> None:
        await self._write({key: value})

    async def _write(self, entries: Mapping[bytes, bytes], *, share: bool = True) -> None:
        for key, value in entries.items():
            self._keep(key, value)
        if share and self._shared and entries:
            await self._shared.put(entries)

    def _keep(self, key: bytes, value: bytes) -> None:
        if _size(value) <= self._local.maxsize:
            self._local[key] = value


def key_of(value: bytes) -> bytes:
    """Values are named by their content, so equal searches share them and no caller can replace another's."""
    return blake2b(value, digest_size=12).digest()


def _size(value: bytes) -> int:
    return len(value) + ENTRY_BYTES
