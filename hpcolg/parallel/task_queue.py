"""The queue from which teams take batches of numbered tasks."""

import threading
from collections.abc import Callable
from typing import NamedTuple

Watcher = Callable[[int, int], None]  # the tasks done so far, and how many of them failed


class BatchRequest(NamedTuple):
    """How many tasks a team asks for, and what has happened since its last request."""

    tasks: int
    done: int
    failed: int
    stop: int


class TaskQueue:
    """Hands out each of `count` tasks once. An empty batch tells a team to finish."""

    def __init__(self, count: int, teams: int, watch: Watcher) -> None:
        self._count, self._teams, self._watch = count, teams, watch
        self._next = self._done = self._failed = 0
        self._lock = threading.Lock()

    def take(self, request: BatchRequest) -> range:
        """The next batch. Batches shrink toward the end, so that all teams finish together."""
        with self._lock:
            self._done += request.done
            self._failed += request.failed
            self._watch(self._done, self._failed)
            if request.stop:
                self._next = self._count
            first, left = self._next, self._count - self._next
            self._next += min(request.tasks, max(left // (2 * self._teams), 1), left)
            return range(first, self._next)


class QueueLink:
    """How a team's root reaches the queue. In this base class it holds the queue itself."""

    def __init__(self, queue: TaskQueue) -> None:
        self._queue, self._batch = queue, range(0)

    def ask(self, request: BatchRequest) -> None:
        """Request a batch, without waiting for it."""
        self._batch = self._queue.take(request)

    def answer(self) -> range:
        """The batch last asked for."""
        return self._batch

    def poll(self) -> None:
        """Answer other teams' requests, if no thread does. Called between tasks."""

    def close(self, finished: bool) -> None:
        """Called last. `finished` is false after an error."""
