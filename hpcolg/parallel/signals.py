"""Stop at a safe point when a batch system or the user asks."""

import contextlib
import signal
from collections.abc import Iterator
from types import FrameType

from hpcolg.errors import HpcolgError

_STOPS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)


class StoppedError(HpcolgError):
    """A signal ended the work early, and the same command continues it."""

    exit_status = 75


class Alarm:
    """True once a signal has come. The handler only notes it, so no write is ever cut short."""

    cause = ""  # the name of the signal

    def __bool__(self) -> bool:
        return bool(self.cause)

    def check(self, *_progress: object) -> None:
        """Raise StoppedError if a signal has come. It can stand in for a progress callback."""
        if self.cause:
            raise StoppedError(f"Stopped by {self.cause}. The same command continues the sweep.")

    def arm(self) -> None:
        """Take over the signals. Starting MPI may take them back, so call this again after it."""
        for number in _STOPS:
            signal.signal(number, self._note)

    def _note(self, number: int, _frame: FrameType | None) -> None:
        self.cause = signal.Signals(number).name
        if number == signal.SIGINT:
            # A second Ctrl-C ends the process at once.
            signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def catching_signals() -> Iterator[Alarm]:
    """An alarm that is armed for the block."""
    earlier = {number: signal.getsignal(number) for number in _STOPS}
    alarm = Alarm()
    alarm.arm()
    try:
        yield alarm
    finally:
        # A launcher may deliver a signal twice, and the second must not change the exit status.
        if not alarm:
            for number, handler in earlier.items():
                signal.signal(number, handler or signal.SIG_DFL)
