"""The stored form of an edition of MeSH: compressed descriptors and their indexes, ready to use as they are.

The built-in edition is such a pack in a file, and a loaded one is a pack in one row. So a new library has nothing to
unpack, an edition is replaced in one write, and both databases answer alike.
"""

import zlib
from collections.abc import Iterable
from itertools import islice

import msgspec
from msgspec import Struct

from florilegium.library.mesh.descriptor import Descriptor
from florilegium.library.mesh.lines import SortedLines
from florilegium.model.thesaurus import term_key

BLOCK = 32


class Pack(Struct, frozen=True):
    """The stored form of an edition. Every bytes field is compressed with zlib.

    A descriptor's number is its index in the edition.
    """

    name: str
    size: int
    blocks: list[bytes]  # MessagePack lists of BLOCK descriptors
    headings: bytes  # one a line, by number
    terms: bytes  # sorted lines: term_key, the descriptor's number, and 0 for its heading or n for its nth synonym
    tree: bytes  # sorted lines: the parent's tree number, the last part of the child's, and the child's number


def pack(name: str, descriptors: Iterable[Descriptor]) -> Pack:
    blocks: list[bytes] = []
    headings: list[str] = []
    terms: list[bytes] = []
    tree: list[bytes] = []
    rest = iter(descriptors)
    while block := list(islice(rest, BLOCK)):
        blocks.append(zlib.compress(msgspec.msgpack.encode(block), 9))
        for number, descriptor in enumerate(block, len(headings)):
            headings.append(descriptor.heading)
            for place, term in enumerate((descriptor.heading, *descriptor.synonyms)):
                terms.append(f"{term_key(term)}\t{number}\t{place}".encode())
            for position in descriptor.tree_numbers:
                parent, _, last = position.rpartition(".")
                tree.append(f"{parent}\t{last}\t{number}".encode())
    indexes = ("\n".join(headings).encode(), SortedLines.join(terms), SortedLines.join(tree))
    return Pack(name, len(headings), blocks, *(zlib.compress(index, 9) for index in indexes))
