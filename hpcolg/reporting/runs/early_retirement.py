"""The report on runs of the early-retirement model. Its time counts from the shock."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import AGE, Axis, Chart, Line, Plot
from hpcolg.reporting.content import Headline, Item, Listing, Report, sections
from hpcolg.reporting.focus import BORN_SINCE_SHOCK, SINCE_SHOCK
from hpcolg.reporting.quantities import number_rows, quantity
from hpcolg.reporting.runs import population, record
from hpcolg.reporting.runs.comparison import Comparison, Run

_RETIREMENT_AGE = Axis("Retirement age", "years", whole=True)
_AGES_OF_CHOICE = (50, 75)
# Paths start this many years early, in the old steady state, so that their jump shows.
_BEFORE = 10
_REFORM = {"reform": "reform.year"}
_STEADY = [
    *("life_expectancy", "population_growth", "dependency_ratio", "retirement_age"),
    *("eligibility_age", "labour_tax", "poll_tax", "output", "consumption", "investment"),
    *("assets", "debt", "foreign_assets"),
]
_IN_FINDINGS = [
    *("life_expectancy", "dependency_ratio", "retirement_age", "eligibility_age"),
    *("poll_tax", "labour_tax", "consumption"),
]


def report(comparison: Comparison, title: str) -> Report:
    """The shock, the reform's effects, and the incentives behind them."""
    names = comparison.runs[0].tables["aggregates"].variables
    paths = {name: _path(comparison, name) for name in names}
    policy = [paths[name] for name in ("eligibility_age", "poll_tax", "labour_tax")]
    moving = [chart for chart in policy if np.ptp(np.hstack([own.y for own in chart.lines])) > 0]
    economy = ["output", "consumption", "assets", "foreign_assets", "employment"]
    budget = ["pension_outlays", "primary_surplus", "debt"]
    parts = sections(
        {
            "Settings": [record.differences(comparison)],
            "Population": [
                *population.pyramids(comparison),
                _profiles(comparison, "survival", ["survival"]),
                paths["population_growth"],
                paths["dependency_ratio"],
            ],
            "The economy": [*(paths[name] for name in economy), _steady_states(comparison)],
            "The government": [*moving, *(paths[name] for name in budget)],
            "Welfare and retirement": [
                _by_cohort(comparison, "welfare", "cev"),
                _by_cohort(comparison, "retirement", "retirement_age"),
                _profiles(comparison, "life_cycles", ["consumption", "assets", "lifetime_income"]),
            ],
            "Incentives": _incentives(comparison),
            "Audit": [record.audit_listing(comparison)],
        }
    )
    findings = [finding for finding in _findings(comparison) if finding.rows]
    subtitle = "The early-retirement model, years {} to {}".format(*comparison.focus.span)
    return Report(title, subtitle, findings, parts, spare=list(paths.values()))


def _path(comparison: Comparison, name: str) -> Chart:
    shown, lines = quantity(comparison.runs[0].tables["aggregates"], name), []
    curves = comparison.curves("aggregates", name, comparison.focus.span)
    for run, curve in zip(comparison.runs, curves, strict=True):
        x, y = curve.x, curve.y
        if x[0] == 0 and run.has("steady_states", name):
            before = shown.scale * run.tables["steady_states"][name][0]
            x, y = np.append([-_BEFORE, 0], x), np.append([before, before], y)
        lines.append(Line(comparison.name(run), x, y))
    plot = Plot("", SINCE_SHOCK, shown.axis, lines, events=comparison.events(_REFORM))
    return Chart(name, shown.title, [plot], shown.caption)


def _by_cohort(comparison: Comparison, subject: str, variable: str) -> Chart:
    shown, lines = quantity(comparison.runs[0].tables["cohorts"], variable), []
    for run in comparison.runs:
        born, values = run.tables["cohorts"]["born"], run.tables["cohorts"][variable]
        inside = born <= comparison.focus.horizon
        lines.append(Line(comparison.name(run), born[inside], shown.scale * values[inside]))
    plot = Plot("", BORN_SINCE_SHOCK, shown.axis, lines, events=comparison.events(_REFORM))
    return Chart(f"{subject}_by_cohort", f"{subject.capitalize()} by cohort", [plot], shown.caption)


def _by_state(
    comparison: Comparison, table: str, name: str, x: Axis, span: tuple[int, int]
) -> Plot:
    """A line for each steady state. Runs with the same initial one share its line."""
    shown = quantity(comparison.runs[0].tables[table], name)
    lines: list[Line] = []
    starts = [run.tables[table][name][0] for run in comparison.runs]
    is_shared = all(np.array_equal(start, starts[0], equal_nan=True) for start in starts)
    for run in comparison.runs:
        own = run.tables[table]
        ages = own[own.variables[name].dims[-1]]
        inside = (span[0] <= ages) & (ages <= span[1])
        before, after = shown.scale * own[name][:, inside]
        if not is_shared or not lines:
            label = "before the shock" if is_shared else comparison.name(run, "before")
            lines.append(Line(label, ages[inside], before))
        lines.append(Line(comparison.name(run, "long run"), ages[inside], after))
    return Plot(shown.title, x, shown.axis, lines)


def _profiles(comparison: Comparison, name: str, variables: Sequence[str]) -> Chart:
    plots = [_by_state(comparison, "profiles", variable, AGE, (0, 100)) for variable in variables]
    plots = plots if len(plots) > 1 else [replace(plots[0], title="")]
    title = name.replace("_", " ").capitalize()
    return Chart(name, title, plots, "By age, in the old and the new steady state.")


def _incentives(comparison: Comparison) -> Iterator[Item]:
    plots = [
        _by_state(comparison, "incentives", name, _RETIREMENT_AGE, _AGES_OF_CHOICE)
        for name in ("replacement_rate", "social_security_wealth", "implicit_tax")
    ]
    caption = "The implicit tax is the pension wealth lost by working on, over the net wage."
    yield Chart("incentives", "The incentive to retire", plots, caption)

    plots = [
        _choice(run, comparison.name(run, when), state)
        for run in comparison.runs
        for state, when in enumerate(["before the shock", "long run"])
    ]
    caption = (
        "Retirement at ages {} to {}, on the scale that makes indifference curves convex. A "
        "household chooses where its curve touches lifetime income; at a kink, small changes move "
        "nobody."
    ).format(*_AGES_OF_CHOICE)
    title = "The choice of a retirement age"
    yield Chart("retirement_choice", title, plots[:6], caption, same_scale=False)

    run = comparison.runs[0]
    table, shown = run.tables["countries"], quantity(run.tables["countries"], "implicit_tax")
    ages, axis = table["retirement_age"], replace(shown.axis, zero=True)
    plots = [
        Plot(country, _RETIREMENT_AGE, axis, [Line("", ages, shown.scale * values, "joined dots")])
        for country, values in zip(table["country"].tolist(), table["implicit_tax"], strict=True)
    ]
    yield Chart("countries", "Implicit taxes by country", plots, shown.caption, same_scale=False)

    table = run.tables["comparative_statics"]
    if np.nan_to_num(table["effect"]).any():
        rows = number_rows(table, "parameter", **dict.fromkeys(table.variables, "+.4g"))
        header = ["Parameter", *(quantity(table, name).axis.label for name in table.variables)]
        caption = f"{table.variables['effect'].description}, in {run.label}."
        yield Listing("Comparative statics", header, rows, caption=caption)


def _choice(run: Run, title: str, state: int) -> Plot:
    table, age = run.tables["incentives"], run.tables["steady_states"]["retirement_age"][state]
    ages, x = table["retirement_age"], table["transformed_age"][state]
    inside = (min(_AGES_OF_CHOICE[0], age) <= ages) & (ages <= max(_AGES_OF_CHOICE[1], age))
    lines = [
        Line(name.replace("_", " "), x[inside], table[name][state, inside])
        for name in ("lifetime_income", "indifference_curve")
    ]
    across, up = (quantity(table, name).axis for name in ("transformed_age", "lifetime_income"))
    return Plot(title, across, up, lines, events={f"age {age:.1f}": float(np.interp(age, ages, x))})


def _steady_states(comparison: Comparison) -> Listing:
    states = ("before", "long run") if len(comparison.runs) > 1 else ("Before", "Long run")
    header = ["", *(comparison.name(run, state) for run in comparison.runs for state in states)]
    rows = []
    for name in _STEADY:
        shown = quantity(comparison.runs[0].tables["steady_states"], name)
        values = np.concatenate([run.tables["steady_states"][name] for run in comparison.runs])
        rows.append([shown.axis.label, *map(shown.text, shown.scale * values)])
    return Listing("The steady states", header, rows)


def _findings(comparison: Comparison) -> Iterator[Headline]:
    runs = comparison.runs
    for name in _IN_FINDINGS:
        shown = quantity(runs[0].tables["steady_states"], name)
        values = [shown.scale * run.tables["steady_states"][name] for run in runs]
        if name in ("retirement_age", "consumption") or any(np.ptp(own) for own in values):
            rows = [
                (comparison.name(run), " → ".join(map(shown.text, own)))
                for run, own in zip(runs, values, strict=True)
            ]
            yield Headline(shown.title, f"{shown.axis.unit}, before → long run", rows)
    for name in ("future_cev", "lowest_cev"):
        shown = quantity(runs[0].tables["outcome"], name)
        rows = [
            (comparison.name(run), shown.text(shown.scale * run.tables["outcome"][name][0]))
            for run in runs
            if "reform" in run.config
        ]
        yield Headline(shown.title, f"{shown.axis.unit}, against the old policy", rows)
    yield record.finding(comparison)
