"""How long to wait before asking a store again, and when to give up."""

import random
import time

from ..errors import StoreUnavailable

FIRST_CONTACT = 2.5  # seconds: a store that has never answered is most likely a wrong address
MID_JOB = 60.0  # seconds: long enough for a restart or a failover
_LONGEST_WAIT = 3700.0  # hourly rate limits are waited out
_FEWEST_TRIES, _MOST_TRIES = 5, 60
_FIRST_PAUSE, _LONGEST_PAUSE = 0.004, 2.0
# Requests that were told the same moment come back over a quarter of their wait, up to this.
_WIDEST_SPREAD = 10.0

# Not the job's seed, or equal jobs would wait equally. No result depends on a wait.
_random = random.SystemRandom()


class Unfinished(StoreUnavailable):
    """A request went well, and its batch needs another: after a redirect, or at a hub.

    The adapter is called again at once with the same batch, and has to see that this ends.
    """

    def __init__(self, message: str) -> None:
        super().__init__(message, retry_after=0)


class Backoff:
    """The failures of one request."""

    def __init__(self, patience: float) -> None:
        self.jitter = 0.0
        """A random wait to add to the last delay, so that requests do not all come back at once."""
        self._deadline = 0.0
        self._patience, self._tries = patience, 0

    def delay(self, error: StoreUnavailable) -> float:
        """The least to wait before the next try. Raises where there is to be none."""
        self.jitter = 0.0
        if isinstance(error, Unfinished):
            return 0
        self._deadline = self._deadline or time.monotonic() + self._patience
        self._tries += 1
        asked = error.retry_after or 0
        if asked > _LONGEST_WAIT:
            raise StoreUnavailable(
                f"{error} It asks for a wait of {asked:.0f} s. Try again then, with `reuse`.", asked
            ) from error
        late = self._tries >= _FEWEST_TRIES and time.monotonic() > self._deadline
        if late or self._tries >= _MOST_TRIES:
            raise StoreUnavailable(f"{error} Gave up after {self._tries} tries.") from error
        if error.retry_after == 0 and self._tries < 10:
            return 0  # a cluster's redirection, or a change of method: nothing is wrong
        pause = min(_FIRST_PAUSE * 2.0 ** (self._tries - 1), _LONGEST_PAUSE)
        self.jitter = _random.uniform(0, max(pause, min(asked / 4, _WIDEST_SPREAD)))
        self._deadline += asked + self.jitter if asked else 0
        return max(asked, pause / 2)
