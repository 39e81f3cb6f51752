"""Getting one answer from a source, within its deadline and caps, and trying again where that can help."""

import asyncio
import math
import random
import time
from collections.abc import Callable
from typing import TypeVar

from florilegium.adapters.http.breaker import Breaker
from florilegium.adapters.http.errors import Lasting, Oversized, Provoked, Transient
from florilegium.adapters.http.messages import Call, Reply
from florilegium.adapters.http.network import Network
from florilegium.adapters.http.origin import Origin
from florilegium.adapters.http.probe import Probe
from florilegium.adapters.http.proxy_errors import status_failure, with_proxy_note
from florilegium.adapters.http.statuses import failure
from florilegium.adapters.proxies import choose_proxy
from florilegium.adapters.settings import SourceSettings
from florilegium.model.errors import BadReply, SourceError, SourceRejected, SourceTimeout, SourceUnavailable

T = TypeVar("T")

_REDIRECTS = (301, 302, 303, 307, 308)
_MAX_REDIRECTS = 3
_FIRST_BACKOFF = 0.1
# A call gives up just before the search that made it, which leaves time to serve a stale answer.
_SHARE_OF_TIMEOUT = 0.95
# A call that is cut off counts against the source only if the source, and not our queue, had most of its time.
_SHARE_THAT_IS_HUNG = 0.6
# In a queue that stays long, every call would be sent just before its deadline, and none be answered. So one is sent
# only with twice the usual time left. The most that is asked for still lets a hung source be seen as such.
_MOST_TIME_NEEDED = 0.7
# The call that sets off a probe waits this long for it, so that a source that fails at once is paused at once.
_VERDICT_SECONDS = 0.5


class Courier:
    """Sends the calls to one source, and keeps its breaker informed."""

    def __init__(self, name: str, settings: SourceSettings, network: Network) -> None:
        self.breaker = Breaker(settings.breaker_failures, settings.breaker_pause)
        self.probe = Probe(self.breaker, network.tasks)
        self._held_call: Call | None = None  # the last one that got a Retry-After
        self._rate_key = f"rate:source:{name}"
        self._settings = settings
        self._network = network
        self._origin = Origin(settings.url)
        self._proxy = choose_proxy(settings.proxy, settings.url)
        self._slots = asyncio.Semaphore(settings.max_concurrency)
        self._usual_seconds = 0.0

    async def deliver(self, call: Call, parse: Callable[[Reply], T]) -> tuple[T, Reply]:
        timeout = call.timeout or self._settings.timeout
        seconds = timeout * _SHARE_OF_TIMEOUT
        deadline = time.monotonic() + seconds
        try:
            if self.probe.is_caller:
                return await self._send_probe(call, parse)
            async with asyncio.timeout(seconds):
                return await self._persist(call, parse, timeout, deadline)
        except TimeoutError:
            error: SourceError = with_proxy_note(SourceTimeout(_too_slow(timeout)), self._proxy)
        except SourceError as raised:
            error = raised
        # Its frames hold what was read of the reply, and an error can live on until the next full garbage collection.
        error.__cause__ = error.__context__ = None
        error.__traceback__ = None
        if self.breaker.in_doubt and not self.probe.is_caller:
            await self.probe.wait(min(_VERDICT_SECONDS, deadline - time.monotonic()))
        raise error

    async def _send_probe(self, call: Call, parse: Callable[[Reply], T]) -> tuple[T, Reply]:
        """One try, past the breaker but within the caps. Time in the gateway's own queue does not count."""
        timeout = self._settings.timeout
        async with self._slots:
            if rate := self._settings.rate_limit:
                await self._await_rate(rate, timeout)
            try:
                async with asyncio.timeout(timeout):
                    reply = await self._exchange(call)
                value = parse(reply)
            except TimeoutError:
                self.probe.failed(with_proxy_note(SourceTimeout(_too_slow(timeout)), self._proxy))
                raise
            except SourceError as error:
                if isinstance(error, SourceUnavailable) and not isinstance(error, Oversized):
                    self.probe.failed(error)
                else:
                    self.probe.answered()
                raise
        self.probe.answered()
        return value, reply

    def _admit(self) -> bool:
        """The call that ends a pause may be one that fails by itself, so the probe goes beside it."""
        if (trying_it := self.breaker.admit()) and not self.breaker.held_for():
            self.probe.start()
        return trying_it

    def _failed(self, message: str) -> None:
        self.breaker.failed(message)
        if self.breaker.in_doubt and not self.breaker.held_for():
            self.probe.start()

    def _is_held_in_doubt(self, call: Call) -> bool:
        return self.breaker.held_for() > 0 and not self.breaker.hold_confirmed and call != self._held_call

    async def _question_hold(self, call: Call, deadline: float) -> bool:
        """A Retry-After binds the request that got it. It binds another only if the probe fails too."""
        if in_doubt := self._is_held_in_doubt(call):
            self.probe.start()
            await self.probe.wait(min(self.breaker.held_for(), deadline - time.monotonic()))
        return in_doubt

    async def _persist(
        self, call: Call, parse: Callable[[Reply], T], timeout: float, deadline: float
    ) -> tuple[T, Reply]:
        tries, trying_it = 0, self._admit()
        while True:
            questioned = await self._question_hold(call, deadline)
            async with self._slots:
                trying_it = trying_it or self._admit()  # it may have been paused while this call waited
                if not questioned and self._is_held_in_doubt(call):
                    continue  # the Retry-After came while this call waited, and the probe needs a slot
                latest = deadline - min(2 * self._usual_seconds, timeout * _MOST_TIME_NEEDED)
                await self._await_turn(latest)
                started = time.monotonic()
                try:
                    reply = await self._exchange(call)
                    value = parse(reply)
                except asyncio.CancelledError:
                    spent = time.monotonic() - started
                    self._usual_seconds += max(0.0, spent - self._usual_seconds) / 4
                    if spent > timeout * _SHARE_THAT_IS_HUNG:
                        self._failed(_too_slow(timeout))
                    raise
                except SourceRejected:
                    self.breaker.answered()  # it is up, and the request is at fault
                    raise
                except (Provoked, Oversized) as error:
                    self.breaker.answered(error.message)
                    raise
                except SourceUnavailable as error:
                    if isinstance(error, Transient) and error.retry_after:
                        self.breaker.hold(error.retry_after)
                        self._held_call = call
                    pause = self.breaker.held_for() + _FIRST_BACKOFF * 2**tries * random.uniform(0.5, 1.5)
                    hopeless = isinstance(error, BadReply | Lasting) or tries == self._settings.retries
                    if hopeless or time.monotonic() + pause >= latest:
                        self._failed(error.message)
                        raise
                else:
                    self.breaker.answered()
                    self._usual_seconds += (time.monotonic() - started - self._usual_seconds) / 4
                    return value, reply
            tries += 1
            await asyncio.sleep(pause)

    async def _await_turn(self, latest: float) -> None:
        if time.monotonic() > latest:
            raise SourceTimeout("More calls are waiting than the source can answer in time (max_concurrency).")
        if held := self.breaker.held_for():
            if time.monotonic() + held >= latest:
                raise Lasting(f"The source is busy, and asked not to be called for another {math.ceil(held)} s.")
            await asyncio.sleep(held)
        if rate := self._settings.rate_limit:
            await self._await_rate(rate, max(0.0, latest - time.monotonic()))

    async def _await_rate(self, rate: float, patience: float) -> None:
        wait = await self._network.store.reserve(self._rate_key, 1 / rate, patience)
        if wait > patience:
            raise Lasting(f"More calls are waiting than the source's cap of {rate:g} a second allows (rate_limit).")
        await asyncio.sleep(wait)

    async def _exchange(self, call: Call) -> Reply:
        url = self._origin.address(call.path, call.params)
        for _ in range(_MAX_REDIRECTS + 1):
            # Every call only reads, so a redirect keeps the method: Cantus answers SEARCH with 301.
            reply = await self._network.wire.send(
                call.method, url, call.headers, call.body, self._settings.max_reply_bytes, self._proxy
            )
            if 200 <= reply.status < 300 or reply.status in call.accept:
                return reply
            if reply.status not in _REDIRECTS or "location" not in reply.headers:
                error = failure(call, reply, has_token=bool(self._settings.token))
                raise status_failure(error, reply, self._proxy, url.scheme)
            url = self._origin.follow(url, reply.headers["location"])
        raise BadReply("The source redirects in a circle.")


def _too_slow(timeout: float) -> str:
    return f"The source did not answer within {timeout:g} s (timeout)."
