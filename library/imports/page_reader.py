"""Reading a file's next page, and tokenising it, while the database works on the page before."""

import gc
import multiprocessing
import os
import signal
import sys
import warnings
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from florilegium.formats import Problem, Reading
from florilegium.library.documents.bodies import decode, storable
from florilegium.library.documents.works import Prepared, PreparedRecord, prepare
from florilegium.model.errors import FlorilegiumError
from florilegium.model.imports import Reject
from florilegium.model.records import Record

Page = tuple[list[Record | Reject], Prepared]


class PageReader:
    """A reader of a file's pages. It works in the caller's thread until `start_process` is called."""

    def __init__(self, reading: Reading) -> None:
        self.position = 0  # in bytes
        self._reading = reading
        self._items = iter(reading)
        self._child: tuple[BaseProcess, Connection] | None = None
        self._requested = False

    def read(self, count: int, tokenised: bool, following: int | None = None) -> Page:
        """Read `count` items. `following` is the next call's `count`, which the reading process then starts on."""
        if self._child is None:
            return self._read_here(count, tokenised)
        pipe = self._child[1]
        try:
            if not self._requested:
                pipe.send((count, tokenised))
            sent, self.position, self._reading.warnings[:] = pipe.recv()
            self._requested = following is not None
            if self._requested:
                pipe.send((following, tokenised))
        except (EOFError, OSError):
            raise FlorilegiumError("The process that read the file has stopped.") from None
        items: list[Record | Reject] = []
        prepared = {}
        for item, parts in sent:
            items.append(record := item if isinstance(item, Reject) else decode(item))
            if parts and isinstance(record, Record):
                prepared[id(record)] = PreparedRecord(record, *parts)
        return items, prepared

    def start_process(self) -> None:
        """Hand the rest of the file to a process of its own. Call it while no thread is stemming.

        Half of an import's work is in Python, which threads cannot run in parallel.
        Only a fork can go on with a half-read file, and only Linux forks safely. Elsewhere a thread does the reading.
        """
        if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
            return
        ours, theirs = multiprocessing.Pipe()
        child = multiprocessing.get_context("fork").Process(target=self._send_pages, args=(theirs, ours), daemon=True)
        with theirs, suppress(OSError), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about other threads' locks, of which it takes none
            child.start()
            self._child = child, ours

    def close(self) -> None:
        if self._child is not None:
            self._child[0].kill()
            self._child[0].join()

    def _read_here(self, count: int, tokenised: bool) -> Page:
        found = islice(self._items, count)
        items = [Reject(item.cause, item.line) if isinstance(item, Problem) else item for item in found]
        self.position = self._reading.position
        return items, prepare(item for item in items if tokenised and isinstance(item, Record))

    def _send_pages(self, pipe: Connection, parents_end: Connection) -> None:
        """Send pages until the pipe closes, as it does when the command ends or is killed."""
        gc.freeze()  # the command's database connections are not this process's to collect
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        parents_end.close()
        with suppress(EOFError, ConnectionError):
            while True:
                items, prepared = self._read_here(*pipe.recv())
                sent = [
                    (item if isinstance(item, Reject) else storable(item)[1], ready and ready[1:])
                    for item, ready in zip(items, map(prepared.get, map(id, items)), strict=True)
                ]
                pipe.send((sent, self.position, self._reading.warnings))
