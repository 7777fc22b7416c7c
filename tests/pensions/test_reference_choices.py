"""An economy's households against the independent solutions in `retirement.json`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import REFERENCE, made_up_demography, made_up_document

from hpcolg.config.parsing import parse_economy
from hpcolg.economy.build import build_economy
from hpcolg.households.contract import EXACT, TOTALS, Assignment, Terms
from hpcolg.households.shooting.layout import Trait
from hpcolg.households.utility import cost_of_work

CASES = json.loads((REFERENCE / "fiscal" / "retirement.json").read_text())
ENTERS, GROWTH = 1900, 0.019
TOLERANCE = 1e-8


def economy_of(given, unit):
    """`unit` is the worth of a unit of detrended utility, in which a config states its costs."""
    ages, entry, cost = given["retirement_ages"], given["entry_age"], given["work_cost"]
    pension = {key: given[key] for key in ("earliest_age", "early_penalty", "late_credit")}
    overrides = {
        "time.last_year": ENTERS + 100,
        "welfare": None,
        "ages": {"entry": entry, "last": entry + len(cost) - 1},
        "preferences": {key: given[key] for key in ("sigma", "beta", "phi")},
        "regions.home.productivity": {"growth": GROWTH, "level": given["net_wage"][0]},
        "regions.home.human_capital": {key: given[key] for key in ("xi", "psi")}
        | {"delta": given["delta_h"]},
        "regions.home.pension": pension
        | {"retirement_age": given["normal_age"], "contribution_rate": 0.1},
        "regions.home.retirement_choice": {
            "ages": [ages[0], ages[-1]],
            "work_cost": cost[65 - entry] / unit,
            "work_cost_growth": float(np.log(cost[-1] / cost[0])) / (len(cost) - 1),
            "taste_scale": given["taste_scale"] / unit,
        },
    }
    demography = made_up_demography(ENTERS, ENTERS + 100)
    survival = demography.survival.copy()
    survival[:, entry : entry + len(cost) - 1] = given["survival"][: len(cost) - 1]
    config = parse_economy(made_up_document(overrides))
    return build_economy(config, {"home": replace(demography, survival=survival)})


def gaps(case):
    """The largest gap in each expected entry, and in the totals that an economy reads."""
    given, expected = case["inputs"], dict(case["expected"])
    power = given["phi"] * (1 - given["sigma"])
    unit, wage = given["net_wage"][0] ** power, np.array(given["net_wage"])
    economy = economy_of(given, unit)
    region, cohort = economy.regions[0], economy.timeline.index(ENTERS)
    households, ages, cohorts = region.households, np.arange(len(wage)), range(cohort, cohort + 1)
    years = cohort + ages
    level = region.productivity[years]

    def by_year(values):
        return np.pad(values, (cohort, region.length - years[-1] - 1), mode="edge")

    price = 1 + np.array(given["consumption_tax"])
    terms = Terms(
        gross_return=by_year(given["gross_return"]),
        wage=by_year(wage / level),
        income=by_year(given["other_income"] / level),
        flat_pension=by_year(given["full_pension"] / level),
        flat_claim=households.claim_rules.claim_factor,
        consumer_price=by_year(price) if (price != 1).any() else None,
    )
    planner = households.planner(Assignment(cohorts))
    record = np.zeros(households.record_shape(with_incomes=True))
    totals = dict(zip(TOTALS, planner.totals(terms, EXACT, record)[:, years], strict=True))
    people = region.population.people[0, ages, years]
    mean = {name: table[0, ages, years] for name, table in households.profiles(record).items()}
    share = households.plans(record)["share"][0, :, 0, cohort]
    # The kernels' utility is that of spending, in the prices of the year of entry.
    utility = planner.by_plan[0, :, Trait.UTILITY, cohort] * unit / price[0] ** power
    # Under log utility, detrending takes the same sum out of every plan.
    weights = np.cumprod([1.0, *(given["beta"] * np.array(given["survival"][: ages[-1]]))])
    trend = given["phi"] * weights @ np.log(level) if given["sigma"] == 1 else 0.0
    found = {
        "benefit_factor": households.claim_rules.claim_factor[:, cohort],
        "utility": utility + trend,
        "value": utility + trend - unit * cost_of_work(households, cohorts, 0)[0, :, 0],
        "share": share,
        "expected_value": unit * planner.utilities(terms, EXACT).total.item() + trend,
        "mean_retirement_age": share @ households.retirement.ages[:, cohort] + given["entry_age"],
        "consumption": mean["consumption"] * level,
        "hours": mean["hours"],
        "training": mean["training"],
        "effective_labour": mean["hours"] * mean["human_capital"],
        "assets": mean["savings"] * households.deflator[years] * level,
        "pension": mean["pension"] * level,
        "not_retired": 1 - households.retired(record)[0, ages, years],
    }
    summed = {
        "hours": totals["hours"] / people,
        "effective_labour": totals["labour"] / people,
        "assets": totals["savings"] / people * level,
        "pension": totals["pensions"] / people * level,
        "not_retired": 1 - totals["retirees"] / people,
    }
    expected |= expected.pop("mean_by_age")
    assert found.keys() == expected.keys()
    per = dict.fromkeys(("consumption", "assets", "pension"), wage)
    return {
        prefix + name: np.abs((values - np.array(expected[name])) / per.get(name, 1.0)).max()
        for prefix, own in (("", found), ("total of ", summed))
        for name, values in own.items()
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_expected_entry(case):
    assert {name: gap for name, gap in gaps(case).items() if not gap < TOLERANCE} == {}
