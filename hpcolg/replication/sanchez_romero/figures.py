"""The main figures of Sánchez-Romero and Prskawetz (2015), under the paper's numbers."""

from collections.abc import Iterator, Mapping

from hpcolg.arrays import Floats
from hpcolg.replication.comparisons import PaperFigure
from hpcolg.replication.sanchez_romero.scenarios import ABILITIES, BORN, FRAILTIES, PensionCase

_DETRENDED, _TIME, _EARNINGS = "Detrended goods", "Share of time", "% of lifetime earnings"
# The figure's number, the variable, its title and its unit. A unit in % scales the variable.
_BY_AGE = [
    (2, "leisure", "Leisure", _TIME),
    (2, "hours", "Labour supply", _TIME),
    (2, "training", "Education", _TIME),
    (3, "consumption", "Household consumption", _DETRENDED),
    (3, "cash", "Cash in hand", _DETRENDED),
    (3, "saving", "Saving", _DETRENDED),
    (4, "assets", "Assets", _DETRENDED),
    (4, "points", "Pension earnings", "Mean earnings"),
    (4, "human_capital", "Human capital", "Entrants = 1"),
]
_BY_YEAR = [
    (5, "net_benefits", "Benefits less contributions", "% of the pension budget"),
    (6, "pension_output_ratio", "Pensions", "% of the group's output"),
    (9, "hours", "Working time per adult", _TIME),
    (9, "human_capital", "Human capital per hour", "Entrants = 1"),
    (9, "capital_output_ratio", "Capital over output", "Ratio"),
    (11, "output_per_head", "Output per head", _DETRENDED),
]
_BY_COHORT = [
    (7, "social_security_wealth", "Social security wealth, discounted by interest", _EARNINGS),
    (7, "wealth_by_survival", "Social security wealth, discounted by survival", _EARNINGS),
]
_DEMOGRAPHIC = [
    (1, "life_expectancy_by_frailty", "Life expectancy at birth, by frailty", "Years"),
    (1, "life_expectancy_at_birth", "Life expectancy at birth, by ability", "Years"),
    (8, "dependency_ratio", "Old-age dependency", "Retirees per adult under 66"),
]


def figures(scenarios: Mapping[str, PensionCase]) -> Iterator[PaperFigure]:
    """Each panel holds the three groups under both pensions."""
    baseline = scenarios["baseline"]
    years, ages = baseline.years, baseline.ages
    panels = []
    for row in _DEMOGRAPHIC:
        shown, groups = baseline.during(1900, 2100), FRAILTIES if "frailty" in row[1] else ABILITIES
        lines = dict(zip(groups, baseline.by_year[row[1]][:, shown], strict=True))
        panels.append((row, "Year", years[shown], lines))
    for row in _BY_AGE:
        lines = _lines({name: s.by_age[row[1]] for name, s in scenarios.items()})
        panels.append((row, f"Age, born in {BORN}", ages, lines))
    shown = baseline.during(1990, 2100)
    for row in _BY_YEAR:
        lines = _lines({name: s.by_year[row[1]][:, shown] for name, s in scenarios.items()})
        panels.append((row, "Year", years[shown], lines))
    lines = {name: s.everyone["interest_rate"][0, shown] for name, s in scenarios.items()}
    panels.append(((10, "interest_rate", "Interest rate", "% a year"), "Year", years[shown], lines))
    shown = baseline.during(1950 + ages[0], 2050 + ages[0])
    for row in _BY_COHORT:
        lines = _lines({name: s.by_cohort[row[1]][:, shown] for name, s in scenarios.items()})
        panels.append((row, "Year of birth", years[shown] - ages[0], lines))

    for (number, name, title, unit), x_label, x, lines in sorted(panels, key=lambda p: p[0][0]):
        scale = 100.0 if unit.startswith("%") else 1.0
        scaled = {label: (x.astype(float), scale * y) for label, y in lines.items()}
        stem = f"figure-{number}-{name.replace('_', '-')}"
        yield PaperFigure(stem, f"Figure {number}: {title}", x_label, unit, scaled)


def _lines(tables: Mapping[str, Floats]) -> dict[str, Floats]:
    """From `[ability, x]` by scenario."""
    return {
        f"{ability}, {scenario}": line
        for scenario, table in tables.items()
        for ability, line in zip(ABILITIES, table, strict=True)
    }
