"""How fast reference files are read, against rispy and bibtexparser, and whether memory stays flat.

python -m florilegium.benchmarks.formats FILE [--records N]

The records of FILE, any reference file, are repeated and written in each format.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path

import rispy  # type: ignore[import-untyped]
from bibtexparser.entrypoint import parse_file
from msgspec.structs import replace

from florilegium.formats import read_records, write_records
from florilegium.model.citations import CitationFormat
from florilegium.model.records import Record

_PEERS: dict[CitationFormat, Callable[[Path], object]] = {
    CitationFormat.RIS: lambda path: rispy.loads(path.read_text(encoding="utf-8")),
    CitationFormat.BIBTEX: lambda path: parse_file(str(path)),
}


def _read(path: Path) -> None:
    with read_records(path) as reading:
        for _ in reading:
            pass


def _seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def _peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    _read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _write(path: Path, records: list[Record], count: int, format: CitationFormat) -> Path:
    numbered = (replace(record, source_id=str(number)) for number, record in enumerate(islice(cycle(records), count)))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(write_records(numbered, format))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--records", type=int, default=20_000)
    options = parser.parse_args()
    with read_records(options.file) as reading:
        records = [item for item in reading if isinstance(item, Record)]
    print("| Format | Records per CPU second | Time against the peer | Peak MB, a tenth of the file | Peak MB, all |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for format in CitationFormat:
            small = _write(Path(folder, "small"), records, options.records // 10, format)
            large = _write(Path(folder, "large"), records, options.records, format)
            ours = _seconds(_read, large)
            ratio = f"{ours / _seconds(_PEERS[format], large):.1f}" if format in _PEERS else ""
            peaks = f"{_peak_megabytes(small):.1f} | {_peak_megabytes(large):.1f}"
            print(f"| {format.value} | {options.records / ours:,.0f} | {ratio} | {peaks} |", flush=True)


if __name__ == "__main__":
    main()
