"""Why pension spending changes, by the identity of the European Union's Ageing Report.

    pensions     65+     pensioners   pensions/pensioners   20-64
    -------- = ------- · ---------- · ------------------- · -----
     output     20-64       65+          output/hours       hours

Each year's change is split among the factors as if all moved in a straight line, which leaves no
residual, and works where a factor is zero. A factor's effect is the sum of its yearly parts.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.aggregates import block_outcomes
from hpcolg.outcomes.tabulation import by_economy, by_region, calendar_years
from hpcolg.results.tables import Table

_YOUNGEST, _OLD = 20, 65
_FACTORS = {
    "dependency": ("ratio", "People aged 65 and over, per person aged 20 to 64"),
    "coverage": ("ratio", "Pensioners per person aged 65 and over"),
    "benefit": ("share of time", "Pension per pensioner, over output per unit of time worked"),
    "labour_market": ("ratio", "People aged 20 to 64, per unit of time worked"),
}
_POINTS = "share of output"
PENSION_SPENDING = {
    "spending": (_POINTS, "Pensions before tax, and the product of the four factors"),
    **{f"{name}_factor": texts for name, texts in _FACTORS.items()},
    "change": (
        _POINTS,
        "Spending less the baseline's in the base year, and the sum of the effects",
    ),
    **{
        f"{name}_effect": (_POINTS, f"The part of the change that is due to {name}_factor")
        for name in _FACTORS
    },
}


def pension_spending_table(baseline: Solution, reform: Solution | None, base_year: int) -> Table:
    """By economy, region and year."""
    economy, sides = baseline.economy, dict[str, list[dict[str, Floats]]]()
    base = base_year - economy.timeline.first_year
    for n in range(len(economy.regions)):
        ages = _ages(baseline, n, base_year)
        factors = _factors(baseline, n, ages)
        effects = _chained(factors, base)
        sides.setdefault("baseline", []).append(_columns(factors, effects))
        if reform:
            # It starts from the baseline no later than they part, so that its first effects count.
            parting = reform.surprise[0] - economy.timeline.first_year if reform.surprise else None
            start = base if parting is None else max(min(base, parting - 1), 0)
            own = _factors(reform, n, ages)
            jump = _parts(factors[:, [start]], own[:, [start]])
            own_effects = effects[:, [start]] + jump + _chained(own, start)
            sides.setdefault("reform", []).append(_columns(own, own_effects))
    years = {"year": calendar_years(economy)}
    return by_economy(
        {side: by_region(economy, years, own, PENSION_SPENDING) for side, own in sides.items()}
    )


def _ages(baseline: Solution, n: int, base_year: int) -> slice:
    """The model ages that stand for 20 to 64, in an economy that may lack some."""
    timeline, old = baseline.economy.timeline, _OLD - baseline.economy.timeline.entry_age
    if not 0 < old < timeline.ages:
        statutory = baseline.economy.regions[n].households.retirement.statutory
        old = round(statutory[timeline.index(base_year)])
    youngest = _YOUNGEST - timeline.entry_age
    return slice(youngest if 0 < youngest < old else 0, old)


def _factors(solution: Solution, n: int, ages: slice) -> Floats:
    """`[factor, year]`, in the order of the identity."""
    region, v = solution.economy.regions[n], vars(block_outcomes(solution, n))
    people = region.population.people[..., solution.economy.timeline.solved].sum(axis=0)
    young, old = people[ages].sum(axis=0), people[ages.stop :].sum(axis=0)
    pensioners = v["claimants"] * v.get("drawing_share", 1.0)
    benefit = v["pension_output_ratio"] * v["hours"] / pensioners
    return np.array([old / young, pensioners / old, benefit, young / v["hours"]])


def _parts(before: Floats, after: Floats) -> Floats:
    """`[factor, ...]`: each factor's part in the change of their product.

    It is the factor's own change times the others' mean product along the way. That product is a
    cubic, for which Simpson's rule is exact.
    """

    def others(factors: Floats) -> Floats:
        return np.array([np.delete(factors, k, 0).prod(axis=0) for k in range(len(factors))])

    return (
        (after - before) * (others(before) + 4 * others((before + after) / 2) + others(after)) / 6
    )


def _chained(factors: Floats, start: int) -> Floats:
    """`[factor, year]`: the effects since the year at an index."""
    sums = np.insert(_parts(factors[:, :-1], factors[:, 1:]).cumsum(axis=1), 0, 0.0, axis=1)
    return np.asarray(sums - sums[:, [start]])


def _columns(factors: Floats, effects: Floats) -> dict[str, Floats]:
    values = factors.prod(axis=0), *factors, effects.sum(axis=0), *effects
    return dict(zip(PENSION_SPENDING, values, strict=True))
