"""How long to wait before asking a store again, and when to give up."""

import time

from ..errors import StoreUnavailable

FIRST_CONTACT = 2.5  # seconds: a store that has never answered is most likely a wrong address
MID_JOB = 60.0  # seconds: long enough for a restart or a failover
_LONGEST_WAIT = 3700.0  # hourly rate limits are waited out
_FEWEST_TRIES, _MOST_TRIES = 5, 60


class Backoff:
    """The failures of one request."""

    def __init__(self, patience: float) -> None:
        self._deadline = time.monotonic() + patience
        self._tries = 0

    def delay(self, error: StoreUnavailable) -> float:
        """The seconds to wait before the next try. Raises where there is to be none."""
        self._tries += 1
        asked = error.retry_after or 0
        if asked > _LONGEST_WAIT:
            raise StoreUnavailable(
                f"{error} It asks for a wait of {asked:.0f} s. Try again then, with `reuse`.", asked
            ) from error
        late = self._tries >= _FEWEST_TRIES and time.monotonic() > self._deadline
        if late or self._tries >= _MOST_TRIES:
            raise StoreUnavailable(f"{error} Gave up after {self._tries} tries.") from error
        self._deadline += asked
        if error.retry_after == 0 and self._tries < 10:
            return 0  # a redirection, or a change of method: nothing is wrong
        return max(asked, min(0.002 * 2.0**self._tries, 2.0))
