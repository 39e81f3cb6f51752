"""The circuit breaker: a source that keeps failing is left alone for a while, and its callers fail fast."""

import math
import time
from collections.abc import Callable

from florilegium.adapters.http.wire import Lasting
from florilegium.model.sources import Health, HealthState

_LONGEST_HOLD = 600.0  # one mistaken Retry-After must not switch a source off for days


class Breaker:
    def __init__(self, failures: int, pause: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._threshold = failures
        self._pause = pause
        self._clock = clock
        self._failures = 0
        self._paused_until = 0.0
        self._held_until = 0.0
        self._last_error: str | None = None
        self._asked = False

    def admit(self) -> bool:
        """Raise while the source is paused. When a pause is over, one call goes through to try it, and gets True."""
        if self._failures < self._threshold:
            return False
        now = self._clock()
        if now < self._paused_until:
            wait = math.ceil(self._paused_until - now)
            raise Lasting(f"{self._last_error} After repeated failures, it is not asked for another {wait} s.")
        self._paused_until = now + self._pause
        return True

    def hold(self, seconds: float) -> None:
        """The source sent Retry-After, which binds every caller."""
        self._held_until = max(self._held_until, self._clock() + min(seconds, _LONGEST_HOLD))

    def held_for(self) -> float:
        return max(0.0, self._held_until - self._clock())

    def answered(self, trouble: str | None = None) -> None:
        """The source is there. `trouble` shows in its health, but pauses nothing."""
        self._asked, self._failures, self._last_error = True, 0, trouble

    def failed(self, message: str) -> None:
        self._asked, self._last_error = True, message
        self._failures += 1
        self._paused_until = self._clock() + self._pause

    def health(self) -> Health:
        if self._last_error is None:
            return Health(HealthState.UP if self._asked else HealthState.UNKNOWN)
        return Health(HealthState.DOWN if self._failures >= self._threshold else HealthState.DEGRADED, self._last_error)
