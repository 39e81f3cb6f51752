"""The ids that a server has. Abbot's importer replaces each Cantus number with a hash of it."""

import hashlib
import re
from functools import lru_cache

from florilegium.model.chants.fields import KINDS
from florilegium.model.chants.records import Kind

VALID = re.compile(r"[A-Za-z0-9]([\w-]{0,200}[A-Za-z0-9])?", re.ASCII)
NUMBER = re.compile(r"[0-9]{1,12}")


@lru_cache(maxsize=4096)
def hashed(kind: Kind, number: str) -> str:
    return hashlib.sha256(f"{KINDS[kind]}{number}".encode()).hexdigest()


def server_ids(kind: Kind | None, given: str, documented: bool) -> list[str]:
    """The ids that the server may have for `given`. Whether it hashes depends on how its index was filled."""
    if documented or not NUMBER.fullmatch(given):
        return [given] if VALID.fullmatch(given) else []
    return [given, *(hashed(each, given) for each in ([kind] if kind else KINDS))]
