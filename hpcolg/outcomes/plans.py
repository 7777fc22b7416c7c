"""The life cycle of each part of a cohort, where cohorts are split among retirement ages."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.parameters import by_year
from hpcolg.outcomes.life_cycles import FISCAL_HOUSEHOLDS, HOUSEHOLDS
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.tables import Table, Variable

_OF_PLANS = {
    "share": ("fraction", "The part of the type's cohort that follows this plan"),
    "retirement_age": ("age", "First age without work, as planned in this year"),
    "claiming_age": ("age", "Age from which the pension is drawn, as planned in this year"),
}


def is_split(economy: Economy) -> bool:
    """Whether the cohorts of any region have several plans."""
    return any(region.pension.retirement.plans > 1 for region in economy.regions)


def plans_table(solution: Solution) -> Table:
    """Of the regions that have several plans. What a region lacks, or nobody follows, is NaN."""
    economy, timeline = solution.economy, solution.economy.timeline
    split = {n: own for n, own in enumerate(economy.regions) if own.pension.retirement.plans > 1}
    types = list(dict.fromkeys(kind for region in split.values() for kind in region.types))
    coords = {
        "region": np.array([region.name for region in split.values()]),
        "type": np.array(types),
        "plan": 1 + np.arange(max(region.pension.retirement.plans for region in split.values())),
        "age": timeline.entry_age + np.arange(timeline.ages),
        "year": calendar_years(economy),
    }
    shape, values = [len(labels) for labels in coords.values()], dict[str, Floats]()
    for row, (n, region) in enumerate(split.items()):
        kinds = [types.index(kind) for kind in region.types]
        for name, own in _region_plans(solution, n).items():
            if name not in values:
                values[name] = np.full(shape, np.nan)
            values[name][row, kinds, : own.shape[1]] = own
    about = _OF_PLANS | HOUSEHOLDS | (FISCAL_HOUSEHOLDS if economy.is_fiscal else {})
    variables = {n: Variable(tuple(coords), values[n], *about[n]) for n in about if n in values}
    table = Table(coords, variables)
    return table if len(types) > 1 else table.without("type")


def _region_plans(solution: Solution, n: int) -> dict[str, Floats]:
    """`[type, plan, age, year]`, in the units of the table `households`."""
    economy, years = solution.economy, solution.economy.timeline.solved
    now = economy.regions[n].households
    announced, earlier = solution.surprise or (economy.timeline.first_year, solution)
    before, is_past = earlier.economy.regions[n].households, calendar_years(economy) < announced

    recorded = {name: own[..., years] for name, own in now.plans(solution.path.records[n]).items()}
    names = ["consumption", "hours", "training", "human_capital", "pension"]
    names += ["inheritance"] * bool(now.generation_gap)
    if now.claim_rules.is_linked or before.claim_rules.is_linked:
        names += ["pension_points", "marginal_wage"]
    lives = {name: recorded[name] for name in names}
    lives["assets"] = recorded["savings"] * now.deflator[years]
    if economy.is_fiscal:
        lives["pension"] = lives["pension"] / (1.0 - solution.path.prices[n].pension_tax[years])
    for name, field in ("retirement_age", "ages"), ("claiming_age", "claiming"):
        ages = (
            by_year(getattr(own.retirement, field), economy.timeline.ages) for own in (before, now)
        )
        lives[name] = economy.timeline.entry_age + np.where(is_past, *(a[..., years] for a in ages))
    # A plan that may be chosen is solved however few follow it.
    is_solved = (recorded["share"] > 0) | (now.retirement.choice is not None)
    return {"share": recorded["share"]} | {
        name: np.where(is_solved, own, np.nan) for name, own in lives.items()
    }
