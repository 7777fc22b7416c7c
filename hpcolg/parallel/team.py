"""Ranks that work on one problem. This base class is a team of one, and needs no MPI."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

from hpcolg.arrays import Floats
from hpcolg.errors import HpcolgError

Item = TypeVar("Item")
Value = TypeVar("Value")


class Team:
    """Every method but `send` and `receive` must be called by all ranks, in the same order."""

    rank = 0
    size = 1

    @property
    def is_root(self) -> bool:
        """Whether this rank leads, prints and writes."""
        return self.rank == 0

    def broadcast(self, array: Floats) -> None:
        """Overwrite a contiguous array with the root's."""

    def reduce(self, array: Floats) -> None:
        """Overwrite the root's contiguous array with the sum over all ranks."""

    def send(self, array: Floats) -> None:
        """Pass a contiguous array to the root."""
        raise RuntimeError("a team of one has nobody to send to")

    def receive(self, array: Floats, rank: int) -> None:
        """On the root, overwrite a contiguous array with the one that a rank sends."""
        raise RuntimeError("a team of one has nobody to receive from")

    def share(self, value: Value) -> Value:
        """The root's value."""
        return value

    def all_gather(self, value: Value) -> list[Value]:
        """Every rank's value, in order of rank."""
        return [value]

    def split(self, colour: int) -> "Team":
        """The team of the ranks that give the same colour."""
        return self

    def on_this_node(self) -> "Team":
        """The team of the ranks that share this rank's memory."""
        return self

    def together(self, work: Callable[[], Value]) -> Value:
        """Do some work on every rank. If it raises an HpcolgError on any, raise that on all."""
        value, error = _attempt(work)
        if first := next(filter(None, self.all_gather(error)), None):
            raise first
        return value

    def on_root(self, work: Callable[[], Value]) -> Value:
        """Do some work on the root, and give all ranks its value or its HpcolgError."""
        value, error = self.share(_attempt(work) if self.is_root else (None, None))
        if error:
            raise error
        return cast(Value, value)

    def map(self, work: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        """Partition the items among the ranks, round-robin, and give every rank all the values."""
        mine = self.together(lambda: [work(item) for item in items[self.rank :: self.size]])
        by_rank = self.all_gather(mine)
        return [by_rank[n % self.size][n // self.size] for n in range(len(items))]


def _attempt(work: Callable[[], Any]) -> tuple[Any, HpcolgError | None]:
    try:
        return work(), None
    except HpcolgError as error:
        return None, error


SOLO = Team()
