"""Sánchez-Romero and Prskawetz (2015): pensions, education and income by life expectancy.

The paper's population is not published, so the UN's is used, in which people live about four years
less. Tolerances allow for that. A claim about order or sign is a cell that is 1 where it holds.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Kind, PaperCell, Replication, with_repeats_marked
from hpcolg.replication.sanchez_romero.figures import figures
from hpcolg.replication.sanchez_romero.scenarios import ABILITIES, PensionCase, solve_scenarios

_YES_OR_NO = "1 if it holds, 0 if not."
_SHORTER_LIVES = "The paper's people live about four years longer than the UN projects."
_FITTED = "An input of the paper. The drift of frailty, which it does not print, is fitted to it."
_ORDER_ONLY = "Only the order is tested, since this sum has the errors of both its parts."
_WITH_INTEREST = "Bequests are valued as heirs receive them, with a year's interest."
_BOUND = "The paper gives a bound. That it holds does not show that the level is the paper's."
_NO_REDISTRIBUTION = "The paper prints no numbers, and says that the formula does not redistribute."
# Table 5, in percent: bequests and their tolerance, social security wealth, and their sum.
_TRANSFERS = {
    "baseline": ((9.21, 8.51, 8.03), 2.0, (-8.09, -8.41, -8.65), (1.12, 0.10, -0.62)),
    "flat": ((9.58, 8.31, 7.23), 2.5, (-9.65, -9.34, -9.06), (-0.07, -1.03, -1.83)),
}


def replicate(team: Team) -> Replication:
    """Solve the US formula and the flat rate, and compare them with the paper."""
    scenarios = solve_scenarios(team)
    baseline, flat = scenarios["baseline"], scenarios["flat"]
    cells = [
        *_lives(baseline),
        *_behaviour(baseline),
        *_transfers(scenarios),
        *_redistribution(baseline, flat),
        *_aggregates(baseline, flat),
    ]
    return Replication(with_repeats_marked(cells), list(figures(scenarios)))


def _by_ability(
    table: str,
    name: str,
    published: Sequence[float | None],
    computed: Floats,
    tolerance: float | None,
    note: str = "",
    kind: Kind = Kind.RESULT,
) -> Iterator[PaperCell]:
    for ability, printed, value in zip(ABILITIES, published, computed.tolist(), strict=True):
        if printed is not None:
            yield PaperCell(table, f"{name}, {ability}", printed, value, tolerance, note, kind)


def _claim(table: str, name: str, holds: object, kind: Kind = Kind.CLAIM) -> PaperCell:
    return PaperCell(table, name, 1, float(bool(holds)), 0.0, _YES_OR_NO, kind)


def _bound(
    table: str, name: str, side: Literal["over", "under"], published: float, computed: float
) -> PaperCell:
    return PaperCell(table, name, published, float(computed), None, _BOUND, Kind.CLAIM, side)


def _same_order(table: str, name: str, published: Sequence[float], computed: Floats) -> PaperCell:
    holds = (np.sign(np.diff(published)) == np.sign(np.diff(computed))).all()
    return _claim(table, f"{name}, same order", holds)


def _lives(baseline: PensionCase) -> Iterator[PaperCell]:
    table = "Life expectancy"
    frail, _, robust = baseline.by_year["life_expectancy_by_frailty"]
    gap = dict(zip(baseline.years.tolist(), (robust - frail).tolist(), strict=True))
    yield PaperCell(table, "gap by frailty, 2000", 17, gap[2000], 0.1, _FITTED, Kind.INPUT)
    yield PaperCell(table, "gap by frailty, 2100", 25, gap[2100], 1.0, kind=Kind.INPUT)
    years, name = baseline.of_cohort("life_expectancy_at_birth"), "born 2000"
    yield from _by_ability(table, name, (85, 88.5, 92), years, None, _SHORTER_LIVES, Kind.INPUT)
    spread = float(years[2] - years[0])
    yield PaperCell(table, f"{name}, high less low", 7, spread, 1.0, kind=Kind.CHECK)


def _behaviour(baseline: PensionCase) -> Iterator[PaperCell]:
    table, of_cohort = "Born in 2000", baseline.of_cohort
    rates, entry = of_cohort("formula_replacement_rate"), of_cohort("first_working_age")
    yield from _by_ability(table, "replacement rate", (0.42, 0.38, 0.34), rates, 0.025)
    yield from _by_ability(table, "first working age", (18, None, 22), entry, 1.0)
    yield _claim(table, "first working age rises with ability", (np.diff(entry) > 0).all())
    work, study = 100 * of_cohort("hours"), 100 * of_cohort("training")
    yield from _by_ability(table, "work, % of remaining life", (24.7, None, 22.6), work, 1.0)
    yield from _by_ability(table, "education, % of remaining life", (11.5, None, 13.2), study, 1.0)


def _transfers(scenarios: Mapping[str, PensionCase]) -> Iterator[PaperCell]:
    for name, (bequests, tolerance, wealth, net) in _TRANSFERS.items():
        inherited = 100 * scenarios[name].of_cohort("inheritance")
        pensions = 100 * scenarios[name].of_cohort("social_security_wealth")
        for measure, published, computed, allowed, note in [
            ("bequests", bequests, inherited, tolerance, _WITH_INTEREST),
            ("social security wealth", wealth, pensions, 0.75, ""),
            ("net transfer", net, inherited + pensions, None, _ORDER_ONLY),
        ]:
            row = f"{name}, {measure} (%)"
            yield from _by_ability("Table 5", row, published, computed, allowed, note)
            yield _same_order("Table 5", f"{name}, {measure}", published, computed)


def _redistribution(baseline: PensionCase, flat: PensionCase) -> Iterator[PaperCell]:
    table, years = "Figure 5", baseline.during(1990, 2090)
    name = "benefits less contributions (% of budget)"
    now, then = (100 * s.by_year["net_benefits"][:, years].mean(axis=1) for s in (baseline, flat))
    label = f"baseline, {name}"
    yield from _by_ability(table, label, (0, 0, 0), now, 2.0, _NO_REDISTRIBUTION, Kind.CHECK)
    yield from _by_ability(table, f"flat, {name}", (None, None, 4), then, 3.5)
    yield _claim(table, "flat, high ability gains at least 3%", then[2] >= 3, Kind.CHECK)
    yield _claim(table, "flat, both other groups pay", (then[:2] < 0).all())


def _aggregates(baseline: PensionCase, flat: PensionCase) -> Iterator[PaperCell]:
    table, name = "Figure 6", "pensions (% of output)"
    early, late = (100 * baseline.at("pension_output_ratio", year) for year in (2013, 2100))
    target = "The paper chooses its weights on past earnings to meet this."
    yield PaperCell(table, f"{name}, 2013", 5, early, 1.0, target, Kind.INPUT)
    yield _bound(table, f"{name}, 2100", "over", 12, late)
    yield _claim(table, "pensions exceed 12% of output in 2100", late > 12, Kind.REPEAT)
    for title, name, published, tolerance in [
        ("hours per adult", "hours", {2000: 0.28, 2100: 0.23}, 0.01),
        ("capital over output", "capital_output_ratio", {2000: 2.5, 2100: 2.8}, 0.12),
        ("human capital per hour", "human_capital", {2000: 3.0}, 0.3),
    ]:
        for year, printed in published.items():
            computed = baseline.at(name, year)
            yield PaperCell("Figure 9", f"{title}, {year}", printed, computed, tolerance)
    human_capital = baseline.at("human_capital", 2100)
    yield _bound("Figure 9", "human capital per hour, 2100", "over", 4, human_capital)
    century = baseline.during(2000, 2100)
    rise = (flat.everyone["interest_rate"] - baseline.everyone["interest_rate"])[0, century]
    yield _claim("Figure 10", "the flat rate raises interest, 2000-2100", (rise > 0).all())
    output = baseline.by_year["output_per_head"][:, century]
    growth = 100 * (output[:, -1] / output[:, 0] - 1)
    name = "growth of output per head (%), 2000-2100"
    yield _bound("Figure 11", f"{name}, low", "under", 10, growth[0])
    yield _bound("Figure 11", f"{name}, high", "over", 25, growth[2])
    outgrows = growth[2] - growth[0] >= 10
    yield _claim("Figure 11", "high outgrows low by 10 points", outgrows, Kind.CHECK)
