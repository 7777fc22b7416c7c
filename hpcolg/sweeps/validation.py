"""Find a job's mistakes before any time goes into solving it."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hpcolg import models
from hpcolg.config.document import Document, split_key
from hpcolg.errors import InputError
from hpcolg.parallel.team import Team
from hpcolg.sweeps.axes import SweepAxis
from hpcolg.sweeps.plan import SweepPlan

# Every rank keeps about 150 bytes for each scenario while it merges.
MOST_SCENARIOS = 10**8
# The quick check takes up to this many levels of each axis, and as many scenarios from all over.
_PARSED, _BUILT = 1000, 16
# Keys in these tables choose the data, or the years and ages that the data must cover.
_DATA_TABLES = {"demography", "projection", "time", "ages", "household_size", "wage_profile"}


def spread(count: int, most: int) -> list[int]:
    """Up to `most` numbers below `count`, evenly apart, the first and the last among them."""
    if count <= most:
        return list(range(count))
    return [n * (count - 1) // (most - 1) for n in range(most)]


def along_axes(plan: SweepPlan, most: int) -> Iterator[int]:
    """Scenarios that differ from the first on one axis, with every named scenario among them."""
    for axis, stride in zip(plan.axes, plan.strides, strict=True):
        for level in spread(axis.size, axis.size if axis.names else most):
            yield level * stride


def _corners(plan: SweepPlan) -> Iterator[int]:
    """Combinations of the axes' ends, where two keys are most likely to clash."""
    ends = itertools.product(*({0, axis.size - 1} for axis in plan.axes))
    return map(plan.number, itertools.islice(ends, _PARSED))


def is_calibrated(document: Document) -> bool:
    """Whether an economy is fitted to targets before it is solved."""
    return "calibration" in document.table


def without_calibration(document: Document) -> Document:
    """The economy at its own values."""
    return document.with_overrides({"calibration": None}) if is_calibrated(document) else document


def check_quickly(plan: SweepPlan, ranks: Team, check: Callable[[], None]) -> None:
    """Validate each axis by itself, and build the economy once for each source of data.

    Unless the job itself lists very many files or scenarios, this is quick at any size.
    """
    if plan.count > MOST_SCENARIOS:
        raise InputError(
            f"{plan.origin} has {plan.count:,} scenarios, and a sweep holds up to "
            f"{MOST_SCENARIOS:,}. Thin the grid, or use [sample]."
        )
    parsed = {*along_axes(plan, _PARSED), *spread(plan.count, _PARSED), *_corners(plan)}
    check_each(plan, sorted(parsed) if plan.count > _PARSED else range(plan.count), ranks, check)
    built = {*along_axes(plan, 2), *spread(plan.count, _BUILT), *_sources_of_data(plan)}

    def build(scenario: int) -> None:
        models.load(without_calibration(plan.document(scenario)))

    _on_all_ranks(build, sorted(built), ranks, check)


def is_checked_whole(plan: SweepPlan) -> bool:
    """Whether `check_quickly` leaves no scenario out."""
    return plan.count <= _PARSED


def check_each(plan: SweepPlan, scenarios: Any, ranks: Team, check: Callable[[], None]) -> None:
    """Validate the config of each of a sequence of scenarios. The ranks share them."""
    varied = {key for axis in plan.axes if not axis.names for key in axis.keys}

    def parse(scenario: int) -> None:
        document = plan.document(scenario)
        if not is_calibrated(document):
            models.parse(document)
            return
        from hpcolg.calibration.problem import parse_calibration

        if fitted := sorted(varied.intersection(parse_calibration(document).keys)):
            raise InputError(
                f"{plan.origin}: {fitted[0]} is both varied and calibrated, so varying it would "
                "only move the start of the search. Keep one of them."
            )

    _on_all_ranks(parse, scenarios, ranks, check)


def _on_all_ranks(
    work: Callable[[int], None], scenarios: Sequence[int], ranks: Team, check: Callable[[], None]
) -> None:
    """In rounds, so that one rank's error does not wait for all the work of the others."""

    def own_share(first: int) -> None:
        for scenario in scenarios[first + ranks.rank : first + _PARSED * ranks.size : ranks.size]:
            check()
            work(int(scenario))

    for first in range(0, len(scenarios), _PARSED * ranks.size):
        ranks.together(functools.partial(own_share, first))


def _sources_of_data(plan: SweepPlan) -> Iterator[int]:
    """All combinations of the levels that choose data. Random draws and samples read no more."""
    levels = [range(axis.size if _chooses_data(plan, axis) else 1) for axis in plan.axes]
    return map(plan.number, itertools.product(*levels))


def _chooses_data(plan: SweepPlan, axis: SweepAxis) -> bool:
    if axis.kind != "grid":
        return axis.kind not in ("draws", "sample")
    values, parts = plan.job.grid[axis.keys[0]], split_key(axis.keys[0])
    if not isinstance(values, list):
        return parts[0] in ("time", "ages")
    has_tables = any(isinstance(value, dict) for value in values) and len(parts) <= 2
    is_numeric = all(type(value) in (int, float) for value in values)
    if parts[0] == "projection" and is_numeric:
        return False
    return has_tables or not _DATA_TABLES.isdisjoint(parts)
