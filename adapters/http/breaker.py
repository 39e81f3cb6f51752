"""The circuit breaker: a source that keeps failing is left alone for a while, and its callers fail fast."""

import math
import time
from collections.abc import Callable

from florilegium.adapters.http.errors import PermanentFailure
from florilegium.model.sources import Health, HealthState

_LONGEST_HOLD = 600.0  # one mistaken Retry-After must not switch a source off for days


class Breaker:
    """One source's circuit breaker.

    Any failure may be the fault of the request. So failures and a Retry-After affect other callers only after
    `confirm`, which is called when a probe has failed too.
    """

    def __init__(self, failures: int, pause: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.answers = 0
        self.paused = False
        self.hold_confirmed = False
        self._threshold = failures
        self._pause = pause
        self._clock = clock
        self._failures = 0
        self._paused_until = 0.0
        self._held_until = 0.0
        self._last_error: str | None = None

    @property
    def needs_probe(self) -> bool:
        """Whether enough calls in a row have failed for a probe to be due."""
        return self._failures >= self._threshold and not self.paused

    def admit(self) -> bool:
        """Raise while the source is paused. When a pause is over, one call goes through to try it, and gets True."""
        if not self.paused:
            return False
        now = self._clock()
        if now < self._paused_until:
            wait = math.ceil(self._paused_until - now)
            raise PermanentFailure(f"{self._last_error} After repeated failures, it is not asked for another {wait} s.")
        self._paused_until = now + self._pause
        return True

    def hold(self, seconds: float) -> None:
        """The source sent Retry-After. No caller's request lengthens a hold that binds everyone."""
        if not (self.hold_confirmed and self.held_for()):
            self.hold_confirmed = False
            self._held_until = max(self._held_until, self._clock() + min(seconds, _LONGEST_HOLD))

    def held_for(self) -> float:
        return max(0.0, self._held_until - self._clock())

    def answered(self, problem: str | None = None) -> None:
        """The source is there. `problem` shows in its health, but pauses nothing."""
        self.answers += 1
        self.paused, self._failures, self._last_error = False, 0, problem

    def failed(self, message: str) -> None:
        self._last_error = message
        self._failures += 1

    def confirm(self, retry_after: float | None = None) -> None:
        """The fault lies with the source. The probe's own Retry-After replaces any that a caller's request got."""
        if retry_after:
            self._held_until = 0.0
            self.hold(retry_after)
        else:
            self._held_until = min(self._held_until, self._clock() + self._pause)
        self.hold_confirmed = True
        if self._failures >= self._threshold:
            self.paused, self._paused_until = True, self._clock() + self._pause

    def reset(self) -> None:
        """The source answers other requests, so the fault lay with those that failed."""
        self._held_until = 0.0
        self.answered(None if self.paused else self._last_error)

    def health(self) -> Health:
        if self._last_error is None:
            return Health(HealthState.UP if self.answers else HealthState.UNKNOWN)
        return Health(HealthState.DOWN if self.paused else HealthState.DEGRADED, self._last_error)
