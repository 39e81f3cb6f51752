"""Reading one of NLM's descriptor files into an edition, whole or not at all."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from florilegium.formats.text import InputFile, open_text
from florilegium.library.mesh.descriptor import Descriptor
from florilegium.library.mesh.nlm_ascii import NEW_RECORD, read_ascii
from florilegium.library.mesh.nlm_xml import read_xml
from florilegium.library.mesh.pack import Pack, pack
from florilegium.model.errors import BadInput

_WANTED = "Give NLM's descriptor file: descYYYY.xml, descYYYY.gz or dYYYY.bin."
_HTML = re.compile(r"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_OTHER_SET = re.compile(
    r"<(Qualifier|Supplemental|PharmacologicalAction)\w*Set\b|^\s*RECTYPE = ([QC])\s*$", re.MULTILINE
)
_OTHER_KINDS = {"Q": "qualifiers", "S": "supplementary concepts", "C": "supplementary concepts", "P": "drug actions"}


def read_edition(
    path: Path, encoding: str | None = None, progress: Callable[[float], None] = lambda share: None
) -> tuple[Pack, list[str]]:
    """The edition, and warnings for the user. Raises `BadInput`."""
    with open_text(path, encoding) as file:
        name = path.name.encode(errors="replace").decode()
        edition = pack(name, _checked(file, progress))
        if not edition.size:
            raise BadInput(f"The file holds no descriptor. {_WANTED}")
        return edition, file.warnings


def _descriptors(file: InputFile) -> Iterator[Descriptor]:
    head = file.head[:4096]
    if _HTML.search(head):
        raise BadInput("The file is an HTML page, which a dead download link can give. Download MeSH again from NLM.")
    if "<DescriptorRecordSet" in head:
        return read_xml(file.text)
    if other := _OTHER_SET.search(head):
        raise BadInput(f"The file holds MeSH's {_OTHER_KINDS[(other[1] or other[2])[0]]}. {_WANTED}")
    if NEW_RECORD in head:
        return read_ascii(file.text)
    raise BadInput(f"The file is {'not MeSH in XML or ASCII form' if head.strip() else 'empty'}. {_WANTED}")


def _checked(file: InputFile, progress: Callable[[float], None]) -> Iterator[Descriptor]:
    seen: set[str] = set()
    for number, descriptor in enumerate(_descriptors(file), 1):
        if fault := descriptor.fault or (descriptor.ui in seen and f"repeats the id {descriptor.ui}"):
            named = f" ({descriptor.heading[:60]})" if descriptor.heading else ""
            raise BadInput(f"Record {number}{named} {fault}. Correct it, or download the file again.")
        seen.add(descriptor.ui)
        progress(file.position / file.size)
        yield descriptor
