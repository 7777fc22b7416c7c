"""How the welfare tables of Ludwig, Schelkle and Vogel (2010) depend on the inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Sensitivity
from hpcolg.replication.ludwig import inputs
from hpcolg.replication.ludwig.inputs import CHOSEN_READING, OTHER_READING
from hpcolg.replication.ludwig.scenarios import FALL_IN_INTEREST, LARGEST_LOSS, NEWBORN, PLAIN, Runs
from hpcolg.replication.variants import LAST_YEAR_SHOWN, Measure, SolvedVariant, solve_variants

_CHOSEN = f"and depreciation at its mean from {CHOSEN_READING} (chosen)"
_OTHER = f"or depreciation at its mean from {OTHER_READING}"
_COLUMNS = [f"{each.held.split()[1]}, {each.training}" for each in PLAIN]


def sensitivities(as_chosen: Runs, team: Team) -> Iterator[Sensitivity]:
    """The paper's inputs added one by one, and then two changes to the chosen reading."""
    changes = {
        "the preset us": {},
        "with the projection": inputs.PROJECTION,
        "and productivity": inputs.PROJECTION | inputs.productivity(),
        _CHOSEN: inputs.paper_inputs(),
        _OTHER: inputs.paper_inputs(OTHER_READING),
        "as chosen, with contributions always 12.4%": inputs.paper_inputs()
        | {"regions.us.pension.contribution_rate": 0.124},
    }
    others = [name for name in changes if name != _CHOSEN]
    variants = {(name, each): each.overrides() | changes[name] for name in others for each in PLAIN}
    runs = solve_variants("us", variants, team)
    runs |= {(_CHOSEN, each): as_chosen[each] for each in PLAIN}

    def table(title: str, published: Sequence[float], read: Measure) -> Sensitivity:
        rows = {name: [read(runs[name, each]) for each in PLAIN] for name in changes}
        return Sensitivity(title, dict(zip(_COLUMNS, published, strict=True)), rows)

    welfare = [
        table("Table 2, largest loss (%)", LARGEST_LOSS, SolvedVariant.largest_loss),
        table("Table 3, newborn (%)", NEWBORN, SolvedVariant.newborn),
    ]
    title = f"fall in interest to {LAST_YEAR_SHOWN} (points)"
    interest = table(title, FALL_IN_INTEREST[LAST_YEAR_SHOWN], SolvedVariant.fall_in_interest)
    chosen, other = (
        (max(each.largest_gap(row) for each in welfare), interest.largest_gap(row))
        for row in (_CHOSEN, _OTHER)
    )
    yield from welfare
    yield replace(
        interest,
        note='The paper feeds in depreciation "for the period 1950 to 2005", and its mean '
        f"thereafter. The mean from {CHOSEN_READING} was chosen after seeing the results of both "
        f"readings. It misses Tables 2 and 3 by up to {chosen[0]:.2f} points, and the fall in "
        f"interest by up to {chosen[1]:.2f}. The mean from {OTHER_READING}, which is the more "
        f"literal reading, misses them by up to {other[0]:.2f} and {other[1]:.2f}. Neither "
        "reproduces both.",
    )
