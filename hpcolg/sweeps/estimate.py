"""What a sweep will cost, from a few of its scenarios."""

import functools
import math
import time
from collections.abc import Iterator

from hpcolg.results.summary import counted
from hpcolg.sweeps import validation
from hpcolg.sweeps.keeping import kept_layout
from hpcolg.sweeps.progress import duration, file_size
from hpcolg.sweeps.solving import SweepSession

_MOST_TRIALS, _TRIAL_SECONDS = 12, 3.0
# HDF5's own needs, roughly: for the file, each variable, and each text in the `scenarios` table.
_FILE_BYTES, _VARIABLE_BYTES, _TEXT_BYTES = 24_000, 900, 36
# Validating this many scenarios takes a few seconds.
_MOST_VALIDATED = 20_000
_GOLDEN = 0.6180339887498949


def estimate(session: SweepSession) -> Iterator[str]:
    """The lines of a dry run. All teams solve the trials, so they compete as in the sweep."""
    plan, ranks = session.plan, session.ranks
    session.check_quickly()
    is_checked_whole = plan.count <= _MOST_VALIDATED
    if is_checked_whole and not validation.is_checked_whole(plan):
        validation.check_each(plan, range(plan.count), ranks, session.alarm.check)
    solver, records, seconds = session.solver, [], 0.0
    # Steps of the golden ratio do not coincide with the period of any axis.
    scattered = (int(n * _GOLDEN % 1 * plan.count) for n in range(1, _MOST_TRIALS + 1))
    trials = range(plan.count) if plan.count <= _MOST_TRIALS else dict.fromkeys(scattered)
    for scenario in trials:
        if ranks.share(seconds > _TRIAL_SECONDS):
            break
        started = time.perf_counter()
        ranks.together(session.alarm.check)
        records.append(ranks.share(ranks.together(functools.partial(solver.record, scenario))))
        seconds += time.perf_counter() - started

    solved = [record for record in records if record and record.shape]
    layout = kept_layout(list(dict.fromkeys(record.shape for record in solved)), plan.job.keep)
    values = plan.overrides(0).values()
    texts = 3 + bool(plan.axes[0].names) + sum(type(v) not in (int, float) for v in values)
    cells = sum(math.prod(slot.shape) for slot in layout.written)
    numbers = cells + len(layout.coords) + len(values) + 2
    size = plan.count * (8 * numbers + _TEXT_BYTES * texts)
    size += _FILE_BYTES + _VARIABLE_BYTES * len(layout.written)
    each, teams = seconds / len(records), ranks.size // session.team.size
    axes = [f"{own.size} ({own.keys[0] if own.kind == 'grid' else own.kind})" for own in plan.axes]
    yield f"Scenarios:       {plan.count}" + f" = {' x '.join(axes)}" * (len(axes) > 1)
    yield f"Tables:          {', '.join([*layout.coords, 'scenarios'])}"
    yield f"File size:       about {file_size(size)}, and as much again in shards until the end"
    yield (
        f"Estimated time:  about {duration(each * -(-plan.count // teams))} on "
        f"{counted(ranks.size, 'rank')}, at {duration(each)} a scenario"
    )
    failed = len(records) - len(solved)
    yield f"Tried:           {counted(len(records), 'scenario')}, of which {failed} failed"
    if is_checked_whole:
        yield "Validated:       every scenario"
    else:
        yield "Validated:       each axis, and scenarios from all over; the sweep validates all"
