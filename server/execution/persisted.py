"""Persisted queries: Apollo's automatic ones, and the operator's allowlist."""

import hashlib
import re
from pathlib import Path

import msgspec
import orjson
from cachetools import LRUCache
from graphql import GraphQLError, parse, print_ast

from florilegium.adapters.http.network import Store
from florilegium.model.errors import ConfigError
from florilegium.server.config.files import read_text
from florilegium.server.execution.errors import RequestError, bad_request
from florilegium.server.execution.operations import OperationCache

_MEMORY_BYTES = 8_000_000
_SHARED_SECONDS = 24 * 3600
_SHARED_BYTES = 100_000
_SHA256 = re.compile(r"[0-9a-f]{64}")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _not_found() -> RequestError:
    # Apollo's clients look for this very message, and for status 200.
    return RequestError.from_code("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound", 200, cache_control="no-store")


class AutomaticPersistedQueries:
    """Apollo's automatic persisted queries: a client registers a text under its SHA-256, then sends only the hash."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._texts: LRUCache[str, str] = LRUCache(_MEMORY_BYTES, lambda text: len(text) + 200)

    async def text(self, text: str | None, document_id: str | None) -> str:
        if document_id is None:
            if text is None:
                raise bad_request("The request has no `query`.")
            return text
        if text is not None:
            if _digest(text) != document_id:
                raise bad_request("The persisted query's hash is not the SHA-256 of `query`.")
            if len(text) <= _SHARED_BYTES:
                await self._store.put(f"query:{document_id}", text.encode(), _SHARED_SECONDS)
        elif (text := self._texts.get(document_id)) is None:
            shared = await self._store.get(f"query:{document_id}") if _SHA256.fullmatch(document_id) else None
            if shared is None:
                raise _not_found()
            text = shared.decode()
        if len(text) < _MEMORY_BYTES // 2:
            self._texts[document_id] = text
        return text


class OperationAllowlist:
    """The only operations that may run. A request names one by id, by SHA-256, or by its text in any layout."""

    def __init__(self, path: Path, operations: OperationCache) -> None:
        self._operations = operations
        self._by_id: dict[str, str] = {}
        self._by_text: dict[str, str] = {}
        try:
            for document_id, text in _read_operations(path).items():
                printed = print_ast(parse(text))
                self._by_id |= dict.fromkeys((document_id.removeprefix("sha256:"), _digest(text)), text)
                self._by_id[_digest(printed)] = self._by_text[text] = self._by_text[printed] = text
        except GraphQLError as error:
            raise ConfigError(f"access.operations: {document_id} in {path} is not GraphQL: {error.message}") from None
        if not self._by_id:
            raise ConfigError(f"access.operations: {path} holds no operation. Give a manifest or .graphql files.")

    async def text(self, text: str | None, document_id: str | None) -> str:
        if text is not None:
            known = self._by_text.get(text) or self._by_text.get(print_ast(self._operations.parse(text)))
            if known is None:
                message = "This gateway runs only the operations that it knows (access.operations)."
                raise RequestError.from_code("OPERATION_NOT_ALLOWED", message, 403)
            return known
        if document_id is None:
            raise bad_request("The request has neither `query` nor `documentId`.")
        if document_id not in self._by_id:
            raise _not_found()
        return self._by_id[document_id]


def _read_operations(path: Path) -> dict[str, str]:
    """Read a folder of .graphql files, Apollo's manifest, or the map from id to text that Relay and Codegen write."""
    try:
        if path.is_dir():
            files = sorted(path.rglob("*.graphql"))
            return {file.relative_to(path).with_suffix("").as_posix(): read_text(file) for file in files}
        if path.suffix == ".graphql":
            return {path.stem: read_text(path)}
        manifest = orjson.loads(read_text(path))
        if isinstance(manifest.get("operations"), list):
            manifest = {entry["id"]: entry["body"] for entry in manifest["operations"]}
        return msgspec.convert(manifest, dict[str, str])
    except (ValueError, AttributeError, KeyError, TypeError, msgspec.ValidationError):
        raise ConfigError(f"access.operations: {path} is not a JSON object of ids and operations.") from None
