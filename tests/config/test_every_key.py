"""No setting is silently ignored: under every pension formula, a key has an effect or is refused.

The keys come from the schema, so a new one fails here until it has an entry in CHANGES. Each is
changed twice: in a plain economy, and beside the keys that it is meant to go with.
"""

import contextlib
import functools
import itertools
import json
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE

from hpcolg import models
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.pension import PensionConfig
from hpcolg.config.section import section_in
from hpcolg.errors import HpcolgError, InputError

FORMULAS = typing.get_args(PensionConfig.model_fields["formula"].annotation)
# The names that stand for any region and any type.
NAMES = {"regions": "home", "types": "able"}
# Far above the solver's tolerance, and far below any change made here.
NOTICEABLE = 1e-6
MAIN_TABLES = ("aggregates", "welfare", "reform", "efficiency")

HOME = "regions.home"
PENSION, DEMOGRAPHY = f"{HOME}.pension", f"{HOME}.demography"
GOVERNMENT = f"{HOME}.government"
MEASURES = ("population", "survival", "mortality", "fertility")
LINK = f"{PENSION}.life_expectancy_link"


def region(country, formula="flat"):
    # Without a formula, contributions are found, and only a basic pension gives them a use.
    paying = {"basic_pension": 0.2} if formula == "none" else {"contribution_rate": 0.11}
    return {
        "demography": {"countries": [country]},
        "productivity": {"growth": 0.018},
        "human_capital": {"xi": 0.166, "psi": 0.586, "delta": 0.009},
        "pension": {"formula": formula, **paying, "retirement_age": 62},
    }


def plain(formula):
    return {
        "time": {"first_year": 1940, "last_year": 2060},
        "ages": {"entry": 22, "last": 85},
        "preferences": {"sigma": 2.0, "beta": 0.985, "phi": 0.37},
        "production": {"alpha": 0.33, "delta": 0.035},
        "regions": {"home": region("USA", formula)},
    }


def files(name):
    folder = REFERENCE / "economies" / "open-reform"
    return {kind: str(folder / f"{name}-{kind}.csv.gz") for kind in ("population", "survival")}


def changes_to_source(table):
    """The keys of a data file, which is one of those that `data_files` writes."""
    key, source = f"{DEMOGRAPHY}.{table}", {"file": f"{table}.csv", "location": "Here"}
    source |= {"mortality": {"measure": "death_rate"}, "population": {"unit": "persons"}}.get(
        table, {}
    )
    # Fertility counts through the children that households support.
    uses = {"preferences.household_size": True} if table == "fertility" else {}
    csv, workbook = (uses | {key: source | more} for more in ({}, {"file": f"{table}.xlsx"}))
    yield f"{key}.file", (f"other-{table}.csv", csv)
    yield f"{key}.location", ("There", csv)
    yield f"{key}.sex", ("male", csv)
    yield f"{key}.variant", ("high", csv)
    yield f"{key}.years", ([2020, 2020], csv)
    yield f"{key}.measure", ("death_probability" if table == "mortality" else "death_rate", csv)
    yield f"{key}.unit", ("thousands" if table == "population" else "percent", csv)
    yield f"{key}.decimal", (",", csv)
    yield f"{key}.column", ("revised", csv)
    yield f"{key}.sheet", ("first", workbook)
    yield f"{key}.header", ([1, 2], csv)
    yield f"{key}.columns", ({"year": "later"}, csv)
    yield f"{key}.select", ({"year": 2020}, csv)
    yield f"{key}.labels", ({"2020": "2022"}, csv)
    yield f"{key}.year", (2000, uses | {key: source | {"file": f"undated-{table}.csv"}})
    unscaled = {name: value for name, value in source.items() if name != "unit"}
    yield f"{key}.scale", (0.99, uses | {key: unscaled})


@pytest.fixture(scope="module", autouse=True)
def data_files(tmp_path_factory):
    """Two years of the United States, a little different in each place, sex and variant."""
    folder = tmp_path_factory.mktemp("every-key")
    (us,) = models.load(Document(plain("flat"), "", folder)).demographies.values()
    labels = itertools.product(["Here", "There"], ["female", "male"], ["medium", "high"])
    groups = [(*group, year) for group in labels for year in (2020, 2021)]
    rates = {"population": us.population / 2, "mortality": 1 - us.survival}
    for table in MEASURES:
        by_age = (rates | {"survival": rates["mortality"], "fertility": us.fertility})[table][80]
        rows = [
            (*group, age, by_age[age] * (1 + n / 100), by_age[age] * (1.02 + n / 100))
            for n, group in enumerate(groups)
            for age in (range(15, 50) if table == "fertility" else range(100))
            if table != "fertility" or group[1] == "female"
        ]
        columns = ["location", "sex", "variant", "year", "age", "value", "revised"]
        frame = pd.DataFrame(rows, columns=columns)
        if table == "survival":
            frame[columns[-2:]] = 1 - frame[columns[-2:]]
        frame["later"] = frame["year"] + 5
        frame.to_csv(folder / f"{table}.csv", index=False)
        undated = frame.query("year == 2020").drop(columns=["year", "later"]).to_csv(index=False)
        (folder / f"undated-{table}.csv").write_text(f"Table for 2020\n{undated}")
        frame.assign(value=frame["revised"]).to_csv(folder / f"other-{table}.csv", index=False)
        with pd.ExcelWriter(folder / f"{table}.xlsx") as workbook:
            for sheet, year in (("first", 2020), ("second", 2021)):
                own = frame.query(f"year == {year} and location == 'Here' and variant == 'medium'")
                own.to_excel(workbook, sheet_name=sheet, index=False)
    with contextlib.chdir(folder):
        yield


AWAY = {"regions.away": region("JPN"), "regions.away.productivity.growth": 0.015}
CONVERGING = AWAY | {
    "regions.third": region("DEU"),
    f"{HOME}.convergence": {"to": "away", "start": 2000, "end": 2040},
}
FILES = {DEMOGRAPHY: files("north")}
WELFARE = {"welfare.base_year": 2000}
TYPES = {f"{HOME}.types": {"plain": {"share": 0.5, "xi": 0.15}, "able": {"share": 0.5}}}
LINKED = {f"{LINK}.from_entry_year": 1950}
NO_CONTRIBUTIONS = {f"{PENSION}.contribution_rate": None}
SWITCHING = {f"{PENSION}.replacement_rate": 0.2, f"{PENSION}.replacement_rate_from": 2000}
DRAW = {"projection.draw": 1}
REFORM = {"reform.regions.home.pension": {"retirement_age": 64}}
TAXED = {GOVERNMENT: {"adjusts": "transfer", "spending_by_age": {"health": 0.02}}}
INDEBTED = TAXED | {f"{GOVERNMENT}.debt": 0.3}
GRADUAL = INDEBTED | {f"{GOVERNMENT}.rule": "gradual", f"{GOVERNMENT}.adjusts_from": 2000}
TARGETED = GRADUAL | {f"{GOVERNMENT}.debt_target": 0.5, f"{GOVERNMENT}.debt_speed": 0.1}
# Contributions are low, since a fund that never runs out is an error.
FUND = SWITCHING | {f"{PENSION}.deficit": "fund", f"{PENSION}.contribution_rate": 0.04}

CHOICE, BALANCING = f"{HOME}.retirement_choice", f"{PENSION}.balancing"
CHOOSING = {CHOICE: {"ages": [60, 62], "work_cost": 0.12}}
BALANCED = {BALANCING: {"base_year": 2000, "weight": 0.25}}

# For each key: another value, and the keys that it is meant to go with.
CHANGES = {
    "model": ("early-retirement", {}),
    "time.first_year": (1945, {}),
    "time.last_year": (2050, {}),
    "ages.entry": (23, {}),
    "ages.last": (84, {}),
    "preferences.sigma": (2.1, {}),
    "preferences.beta": (0.99, {}),
    "preferences.phi": (0.38, {}),
    "preferences.household_size": (True, {}),
    "production.alpha": (0.34, {}),
    "production.delta": (0.04, {}),
    "capital_market.opens": (1980, AWAY),
    "capital_market.world_interest_rate": (0.075, {}),
    "bequests.rule": ("heirs", {}),
    "bequests.generation_gap": (25, {"bequests.rule": "heirs"}),
    "welfare.base_year": (2005, WELFARE),
    "welfare.future_cohorts": (5, WELFARE),
    "welfare.survival": ("changing", WELFARE),
    "welfare.pensions": ("constant", WELFARE),
    "welfare.value_of_training": (True, WELFARE),
    "solver.tolerance": (1e-5, {}),
    "solver.household": ("brent", {}),
    "solver.jacobian": ("steady-state", {}),
    f"{DEMOGRAPHY}.countries": (["FRA"], FILES),
    f"{DEMOGRAPHY}.extend": (True, FILES | {"time.first_year": 1700}),
    **{key: change for table in MEASURES for key, change in changes_to_source(table)},
    f"{DEMOGRAPHY}.migration": ("at-entry", FILES),
    f"{DEMOGRAPHY}.backcast.mortality_trend_from": (1900, FILES),
    f"{DEMOGRAPHY}.backcast.stable_before": (1900, FILES),
    f"{DEMOGRAPHY}.backcast.births_growth": (0.002, FILES),
    f"{HOME}.preferences.sigma": (2.1, {}),
    f"{HOME}.preferences.beta": (0.99, {}),
    f"{HOME}.preferences.phi": (0.38, {}),
    f"{HOME}.preferences.household_size": (True, {}),
    f"{HOME}.production.alpha": (0.34, {}),
    f"{HOME}.production.delta": (0.04, {}),
    f"{HOME}.return_wedge": (0.005, AWAY | {"capital_market.opens": 1980}),
    f"{HOME}.human_capital.by_age": (
        {"22": 1.0, "40": 1.5},
        {f"{HOME}.human_capital": {"by_age": 1}},
    ),
    f"{HOME}.productivity.growth": (0.02, {}),
    f"{HOME}.productivity.level": (2.0, {}),
    f"{HOME}.productivity.level_year": (1990, {}),
    f"{HOME}.human_capital.xi": (0.16, TYPES),
    f"{HOME}.human_capital.psi": (0.6, {}),
    f"{HOME}.human_capital.delta": (0.012, {}),
    f"{HOME}.human_capital.fixed_at_average_of": ([1960, 2000], {}),
    f"{PENSION}.formula": (None, {}),  # the next in FORMULAS
    f"{PENSION}.retirement_age": (63, {}),
    f"{LINK}.from_entry_year": (1960, LINKED),
    f"{LINK}.from_birth_year": (1940, {f"{LINK}.from_birth_year": 1930}),
    f"{LINK}.between": ("linear", LINKED),
    f"{LINK}.years_per_step": (1.0, LINKED),
    f"{LINK}.at_age": (75, LINKED),
    f"{PENSION}.contribution_rate": (0.12, SWITCHING),
    f"{PENSION}.replacement_rate": (0.22, SWITCHING),
    f"{PENSION}.replacement_rate_from": (2010, SWITCHING),
    f"{PENSION}.replacement_rate_held_at": (2000, {}),
    f"{PENSION}.deficit": ("government", SWITCHING | TAXED),
    f"{PENSION}.fund": (0.1, FUND),
    f"{PENSION}.after_fund": ("contributions", FUND),
    f"{PENSION}.bend_points": ([0.3, 1.2, 2.0], {}),
    f"{PENSION}.marginal_rates": ([0.8, 0.3, 0.15, 0.0], {}),
    f"{PENSION}.averaging_years": (30, {}),
    f"{PENSION}.accrual_weights": ({"22": 0.01, "40": 0.03}, {}),
    f"{PENSION}.normal_age": (65, NO_CONTRIBUTIONS),
    f"{PENSION}.early_penalty": (0.05, {f"{PENSION}.normal_age": 65}),
    f"{PENSION}.late_credit": (0.05, {f"{PENSION}.normal_age": 60}),
    f"{PENSION}.start_year": (1960, NO_CONTRIBUTIONS),
    f"{PENSION}.earliest_age": (61, CHOOSING),
    f"{PENSION}.indexation": (0.5, {}),
    f"{PENSION}.indexation_margin": (-0.005, {}),
    f"{PENSION}.revaluation": ("prices", {}),
    f"{PENSION}.notional_return": ("wage-bill", {}),
    f"{PENSION}.divisor_discount_rate": (0.016, {}),
    f"{PENSION}.basic_pension": (0.05, {}),
    f"{PENSION}.contributing_share": (0.8, {}),
    f"{PENSION}.drawing_share": (0.8, {}),
    f"{PENSION}.accrued_rights": (0.5, {}),
    f"{BALANCING}.base_year": (2010, BALANCED),
    f"{BALANCING}.weight": (0.5, BALANCED),
    f"{BALANCING}.contribution_ceiling": (0.115, BALANCED),
    f"{BALANCING}.benefit_floor": ({"1940": 0, "2020": 4}, BALANCED),
    f"{CHOICE}.ages": ([61, 63], CHOOSING),
    f"{CHOICE}.work_cost": (0.1, CHOOSING),
    f"{CHOICE}.work_cost_growth": (0.1, CHOOSING),
    f"{CHOICE}.taste_scale": (0.03, CHOOSING),
    f"{GOVERNMENT}.adjusts": ("consumption_tax", TAXED),
    f"{GOVERNMENT}.rule": ("permanent", GRADUAL),
    f"{GOVERNMENT}.floats_from": (1995, GRADUAL),
    f"{GOVERNMENT}.adjusts_from": (2010, TARGETED),
    f"{GOVERNMENT}.debt_target": (0.4, TARGETED),
    f"{GOVERNMENT}.debt_speed": (0.05, TARGETED),
    f"{GOVERNMENT}.debt": (0.3, TAXED),
    f"{GOVERNMENT}.bond_spread": (0.01, INDEBTED),
    f"{GOVERNMENT}.consumption_tax": (0.05, TAXED),
    f"{GOVERNMENT}.labour_tax": (0.05, TAXED),
    f"{GOVERNMENT}.capital_tax": (0.05, TAXED),
    f"{GOVERNMENT}.pension_tax": (0.05, TAXED),
    f"{GOVERNMENT}.spending": (0.02, TAXED),
    f"{GOVERNMENT}.spending_by_age": ({"health": {"22": 0.01, "65": 0.05}}, TAXED),
    f"{GOVERNMENT}.transfer": (0.02, {GOVERNMENT: {"adjusts": "consumption_tax"}}),
    f"{HOME}.types.able.share": (0.50005, TYPES),  # the shares must still add up to 1
    f"{HOME}.types.able.xi": (0.17, TYPES | {f"{HOME}.types.plain": {"share": 0.5}}),
    f"{HOME}.types.able.frailty": (-0.2, TYPES),
    f"{HOME}.convergence.to": ("third", CONVERGING),
    f"{HOME}.convergence.start": (2010, CONVERGING),
    f"{HOME}.convergence.end": (2050, CONVERGING),
    f"{HOME}.convergence.of": (["growth"], CONVERGING),
    "projection.variant": ("low-fertility", FILES),
    "projection.fertility_shift": (0.3, {}),
    "projection.longevity_speed": (1.3, {}),
    "projection.migration_scale": (0.5, {}),
    "projection.draw": (2, DRAW),
    "projection.seed": (5, DRAW),
    "projection.uncertainty.fertility": (2.0, DRAW),
    "projection.uncertainty.mortality": (2.0, DRAW),
    "projection.uncertainty.migration": (2.0, DRAW),
    "projection.uncertainty.correlation": (0.5, DRAW | AWAY),
    "projection.start": (2010, DRAW),
    "projection.end": (2030, DRAW),
    "projection.fit_from": (1980, DRAW),
    "projection.regions": (["home"], DRAW | AWAY),
    "reform.announced": (2000, REFORM),
    "reform.compensate": (True, REFORM | {"reform.announced": 2000}),
    "reform.regions.home.government": ({"labour_tax": 0.05}, TAXED),
    "reform.capital_market": ({"world_interest_rate": 0.075}, {}),
    "reform.regions.home.pension": ({"retirement_age": 63}, REFORM),
}
# These say what a config or a data file is, which leaves no choice.
ONE_RIGHT_VALUE = ("model", ".decimal", ".unit", ".header", "fertility.sex")
ONE_RIGHT_VALUE += ("population.measure", "survival.measure", "fertility.measure")


def keys_of(section, prefix=""):
    for name, field in section.model_fields.items():
        if (inner := section_in(field.annotation)) is None:
            yield prefix + name
        elif typing.get_origin(field.annotation) is dict:
            yield from keys_of(inner, f"{prefix}{name}.{NAMES[name]}.")
        else:
            yield from keys_of(inner, f"{prefix}{name}.")


def outcome(formula, *changes):
    """The result that the changes lead to, or the error."""
    document = Document(plain(formula), "every-key.toml", Path.cwd())
    try:
        for overrides in changes:
            document = document.with_overrides(overrides)
        return models.solve(models.load(document))
    except HpcolgError as error:
        return error


def solved(formula, *changes):
    result = outcome(formula, *changes)
    return result if isinstance(result, HpcolgError) else result.tables


@functools.lru_cache(maxsize=32)
def unchanged(formula, context):
    return solved(formula, json.loads(context))


def differs(one, other, name):
    if (name in one) != (name in other) or name not in one:
        return name in one or name in other
    old, new = one[name], other[name]
    return old.variables.keys() != new.variables.keys() or any(
        old[key].shape != new[key].shape
        or not np.allclose(old[key], new[key], NOTICEABLE, NOTICEABLE, equal_nan=True)
        for key in old.variables
    )


def has_effect(formula, key, context):
    """False if the change is refused. Fails if it is taken and does nothing."""
    value = CHANGES[key][0] or FORMULAS[(FORMULAS.index(formula) + 1) % len(FORMULAS)]
    after = solved(formula, context, {key: value})
    if isinstance(after, InputError):
        return False
    before = unchanged(formula, json.dumps(context))
    if isinstance(before, HpcolgError) or isinstance(after, HpcolgError):
        assert type(before) is not type(after), f"{key} cannot be tested: {before}"
        return True
    if key.startswith("solver."):
        # These must leave the answer alone, and show in the way to it.
        changed = not np.array_equal(*(each["history"]["imbalance"] for each in (before, after)))
    else:
        changed = any(differs(before, after, name) for name in MAIN_TABLES)
    assert changed, f"{key} = {value!r} is silently ignored under {formula}, beside {list(context)}"
    return True


def test_every_key_of_the_schema_has_a_change():
    assert sorted(keys_of(EconomyConfig)) == sorted(CHANGES)


@pytest.mark.parametrize(
    "key", [pytest.param(key, marks=[pytest.mark.slow] * (BALANCING in key)) for key in CHANGES]
)
def test_a_key_changes_the_result_or_is_refused(key):
    contexts = [{}, own] if (own := CHANGES[key][1]) else [{}]
    is_pension = key.startswith((PENSION, CHOICE, "reform"))
    formulas = [formula for formula in FORMULAS if is_pension or formula != "none"]
    effects = [has_effect(formula, key, context) for formula in formulas for context in contexts]
    # A change that is always refused would show nothing, unless any other value must be wrong.
    assert any(effects) or key.endswith((*ONE_RIGHT_VALUE, ".accrued_rights"))


@pytest.mark.slow
@pytest.mark.parametrize("key", [key for key in CHANGES if key.startswith(PENSION)])
def test_a_reform_of_a_pension_key_has_an_effect_or_is_refused_or_called_null(key):
    value, context = CHANGES[key]
    effects = []
    for formula, following in zip(FORMULAS, np.roll(FORMULAS, -1).tolist(), strict=True):
        change = {"reform.announced": 1990, f"reform.{key}": value or following}
        if key.startswith(LINK):
            # A reform replaces the link as a whole.
            change = {f"reform.{name}": own for name, own in context.items()} | change
        result = outcome(formula, context, change)
        effects.append(not isinstance(result, InputError))
        if not isinstance(result, HpcolgError):
            # Coverage may move only the rate that balances the budget, and nobody's welfare.
            moves = differs(result.tables, {"baseline": result.tables["aggregates"]}, "baseline")
            assert moves != any("changes no rate" in text for text in result.warnings), formula
    assert any(effects)
