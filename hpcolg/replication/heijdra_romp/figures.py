"""The main figures of Heijdra and Romp (2006), as data."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcolg.replication.comparisons import Line, PaperFigure
from hpcolg.results.tables import Table

Tables = Mapping[str, Table]

_PATHS = ("population_growth", "employment", "consumption", "assets", "debt", "foreign_assets")


def figures(runs: Mapping[str, Tables], no_pensions: Tables) -> Iterator[PaperFigure]:
    """`runs` are the four experiments of Table 2, in its order."""
    bust, longevity, _, later = runs.values()
    yield _choice("1a", "The best retirement age without pensions", no_pensions, ["initial"])
    yield _choice("4a", "Retirement and longer lives", no_pensions, ["initial", "final"])
    yield _by_age("3a", "The death rate", longevity, "mortality_rate")
    yield _by_age("3b", "Survival", longevity, "survival")
    yield from _countries(bust["countries"])
    yield _by_age("6a", "Financial assets", bust, "assets", 1)
    yield _by_age("6b", "Lifetime income", bust, "lifetime_income", 1)
    yield _by_age("7a", "The population after a baby bust", bust, "population_share")
    yield _by_age("7b", "The population after longer lives", longevity, "population_share")
    yield from _paths("8", "Baby bust, poll tax", bust)
    for panel, (name, run) in zip("abcd", runs.items(), strict=True):
        table = run["cohorts"]
        shown = table["born"] <= 60
        line = table["born"][shown], 100 * table["equivalent_variation"][shown]
        title = f"Welfare: {name.partition(' ')[2]}"
        yield _figure(f"9{panel}", title, "Year of birth", "% of total wealth", {"gain": line})
    yield from _paths("10", "Longevity, poll tax", longevity)
    yield from _paths("11", "Longevity, eligibility age", later)


def _figure(number: str, title: str, x: str, y: str, lines: Mapping[str, Line]) -> PaperFigure:
    return PaperFigure(f"figure-{number}", f"Figure {number}. {title}", x, y, lines)


def _choice(number: str, title: str, run: Tables, states: list[str]) -> PaperFigure:
    table = run["incentives"]
    shown = table["retirement_age"] >= 30
    x = table["transformed_age"][:, shown]
    lines = {
        f"{name.replace('_', ' ')}, {state}": (x[n], table[name][n, shown])
        for n, state in enumerate(states)
        for name in ("lifetime_income", "indifference_curve")
    }
    return _figure(number, title, "Transformed retirement age", "Lifetime income", lines)


def _by_age(number: str, title: str, run: Tables, name: str, states: int = 2) -> PaperFigure:
    table = run["profiles"]
    lines = {str(table["state"][n]): (table["age"], table[name][n]) for n in range(states)}
    return _figure(number, title, "Age", table.variables[name].units, lines)


def _countries(table: Table) -> Iterator[PaperFigure]:
    continental = ("Belgium", "France", "Italy", "Netherlands", "Spain")
    incomes = dict(zip(table["country"].tolist(), table["lifetime_income"], strict=True))
    for panel, title, wanted in [("a", "continental Europe", True), ("b", "elsewhere", False)]:
        shown = [country for country in incomes if (country in continental) == wanted]
        lines = {country: (table["transformed_age"], incomes[country]) for country in shown}
        labels = "Transformed retirement age, from 55 to 70", "Years of net wage"
        yield _figure(f"5{panel}", f"Lifetime income, {title}", *labels, lines)


def _paths(number: str, title: str, run: Tables) -> Iterator[PaperFigure]:
    table = run["aggregates"]
    for panel, name in zip("abcdef", _PATHS, strict=True):
        years, label = table["year"], name.replace("_", " ")
        before = np.full(len(years), run["steady_states"][name][0])
        lines = {label: (years, table[name][0]), "before the shock": (years, before)}
        axes = "Years since the shock", table.variables[name].units
        yield _figure(f"{number}{panel}", f"{title}: {label}", *axes, lines)
