"""Stop at a safe point when a batch system or the user asks."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any

from hpcolg.errors import HpcolgError

_STOPS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)


class StoppedError(HpcolgError):
    """A signal ended the work early, and the same command continues it."""

    exit_status = 75


class Alarm:
    """True once a signal has come. The handler only notes it, so no write is ever cut short."""

    def __init__(self, on_second_interrupt: Any = signal.SIG_DFL) -> None:
        self.cause = ""  # the name of the signal
        self._on_second_interrupt = on_second_interrupt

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
            # A second Ctrl-C does not wait for a safe point.
            signal.signal(number, self._on_second_interrupt)


@contextlib.contextmanager
def catching_signals(until_exit: bool = False) -> Iterator[Alarm]:
    """An alarm that is armed for the block, after which the earlier handlers are restored.

    With `until_exit`, an alarm that went off stays armed. A launcher may deliver a signal twice,
    and the second must not change a command's exit status.
    """
    if threading.current_thread() is not threading.main_thread():
        # Only the main thread can handle signals.
        yield Alarm()
        return
    earlier = {number: signal.getsignal(number) or signal.SIG_DFL for number in _STOPS}
    alarm = Alarm(signal.SIG_DFL if until_exit else earlier[signal.SIGINT])
    alarm.arm()
    try:
        yield alarm
    finally:
        if not (alarm and until_exit):
            for number, handler in earlier.items():
                signal.signal(number, handler)
    if alarm and not until_exit:
        # It came too late to stop the block, so the caller must still hear of it.
        signal.raise_signal(signal.Signals[alarm.cause])
