"""The probe: a request that holds no caller's input, and so tells a failing source from a failing request."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from contextvars import Context, ContextVar
from dataclasses import dataclass
from typing import TypeAlias

from florilegium.adapters.http.breaker import Breaker
from florilegium.adapters.http.errors import TransientFailure
from florilegium.model.errors import FlorilegiumError, SourceError

log = logging.getLogger(__name__)

ProbeFunction: TypeAlias = Callable[[], Awaitable[object]]


@dataclass(slots=True)
class _Run:
    """What the calls of one run of the probe have met."""

    answered: bool = False
    failed: bool = False
    retry_after: float | None = None


_current: ContextVar[_Run | None] = ContextVar("probe_run", default=None)


class Probe:
    """One source's probe. It runs in the background, one run at a time, and tells the breaker what it found.

    The source is down only if none of the probe's calls is answered, so one broken route does not pause the others.
    Without `functions` there is nothing to ask, and the source counts as down.
    """

    def __init__(self, breaker: Breaker, tasks: set[asyncio.Task[None]]) -> None:
        self.functions: Sequence[ProbeFunction] = ()  # tried in turn, until one calls the source
        self._breaker = breaker
        self._tasks = tasks
        self._running: tuple[_Run, asyncio.Task[None]] | None = None

    @property
    def is_caller(self) -> bool:
        """Whether the code that asks is being run by this probe."""
        return self._running is not None and _current.get() is self._running[0]

    def start(self) -> None:
        if not self.functions:
            self._breaker.confirm()
        elif self._running is None:
            run = _Run()
            # An empty context keeps it out of the trace and the call budget of the request that set it off.
            task = asyncio.create_task(self._run(run, self._breaker.answers), context=Context())
            self._running = run, task
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def wait(self, seconds: float) -> None:
        """Wait for the result, if the probe is running, but no longer than `seconds`."""
        if self._running is not None and seconds > 0:
            await asyncio.wait([self._running[1]], timeout=seconds)

    def answered(self) -> None:
        """One of the probe's calls was answered, which makes the rest needless."""
        if self._running is not None and self.is_caller:
            run, task = self._running
            run.answered = True
            task.cancel()

    def failed(self, error: SourceError) -> None:
        """One of the probe's calls failed."""
        if run := _current.get():
            run.failed = True
            run.retry_after = error.retry_after if isinstance(error, TransientFailure) else None

    async def _run(self, run: _Run, answers_before: int) -> None:
        _current.set(run)
        try:
            for function in self.functions:
                try:
                    await function()
                except FlorilegiumError:
                    pass  # its calls have been noted one by one
                except Exception:
                    log.exception("A source's probe failed")
                if run.answered or run.failed:
                    break
        finally:
            self._running = None
            if run.answered:
                self._breaker.reset()
            elif run.failed and (run.retry_after or self._breaker.answers == answers_before):
                self._breaker.confirm(run.retry_after)
