"""What a pension's keys may say, and which of them a reform, a region or a scenario inherits."""

import pandas as pd
import pytest
import xarray as xr
from support import made_up_document

from hpcolg import InputError
from hpcolg.config.parsing import parse_economy, reformed_config
from hpcolg.sweeps.plan import SweepPlan, read_sources

PENSION, CHOICE = "regions.home.pension", "regions.home.retirement_choice"
CHOOSING = {"ages": [60, 69], "work_cost": 0.12}
POINTS, ACCOUNTS = {"formula": "earnings-points"}, {"formula": "notional-accounts"}
NONE = {"formula": "none", "contribution_rate": None}
BALANCING = {"base_year": 2020, "weight": 0.25}
LIMITS = BALANCING | {"contribution_ceiling": 0.2, "benefit_floor": 0.1}
FUND = {"deficit": "fund", "replacement_rate": 0.2, "replacement_rate_from": 2000}
TAXED = {"regions.home.government.adjusts": "transfer"}


def document(pension=(), reform=(), more=(), choice=None, announced=2025):
    keys = {f"{PENSION}.{key}": value for key, value in dict(pension).items()}
    keys |= {f"reform.{PENSION}.{key}": value for key, value in dict(reform).items()}
    keys |= {"reform.announced": announced} if reform and announced else {}
    return made_up_document(keys | ({CHOICE: choice} if choice else {}) | dict(more))


def parsed(*arguments, **options):
    return parse_economy(document(*arguments, **options))


def given(config, region="home"):
    """A pension's dotted keys."""
    return set(pd.json_normalize(config.regions[region].pension.to_table()))


def refused(message, *arguments, **options):
    with pytest.raises(InputError, match=f"made-up.toml.*{message}"):
        parsed(*arguments, **options)


@pytest.mark.parametrize(
    ("pension", "message"),
    [
        ({"retirement_age": 90.5}, "retirement_age is 90.5.*from 18 to 90"),
        ({"retirement_age": {"by": "birth"}}, "needs at least one year"),
        ({"retirement_age": {1960: 65, "by": "death"}}, 'should be "entry" or "birth"'),
        ({"retirement_age": {1960: 65, 2290: 67, "by": "birth"}}, "born in 2290, who enter after"),
        ({"contribution_rate": {1960: 0.1, "by": "birth"}}, "does not go by cohort"),
        ({"life_expectancy_link": {"between": "linear"}}, "give the first cohort once"),
        ({"life_expectancy_link.from_birth_year": 2290}, "from_birth_year is 2290.*to 2284"),
        ({"indexation": "inflation"}, 'Give "prices", "wages", a number'),
        ({"indexation": 50}, "If it is a percentage, write 0.5"),
        ({"indexation": {65: 1, 80: 0}}, "indexation goes by year, and 80 is long before"),
        ({"indexation_margin": -1.6}, "indexation_margin: -1.6 is not allowed"),
        ({"revaluation": "prices"}, 'revaluation has no effect under formula = "flat"'),
        ({"basic_pension": 0.1}, 'basic_pension has no effect under formula = "flat"'),
        ({"drawing_share": 0}, "drawing_share: 0 is not allowed"),
        (POINTS | {"divisor_discount_rate": 0.01}, "divisor_discount_rate has no effect"),
        (ACCOUNTS | {"notional_return": 1.6}, '"wage-bill", or a real rate.*write 0.016'),
        (ACCOUNTS | {"notional_return": 0.01, "revaluation": 0}, "beside a fixed notional_return"),
        ({"formula": "none"}, 'contribution_rate has no effect under formula = "none"'),
        (NONE | {"indexation": 1}, "indexation has no effect"),
        (NONE | {"drawing_share": 0.8}, "drawing_share has no effect.*add a basic_pension"),
        (NONE | {"contributing_share": 0.8}, "contributing_share has no effect"),
        (
            {"formula": "none", "deficit": "fund", "replacement_rate_from": 2000},
            "no benefits to hold",
        ),
        ({"balancing.weight": 0.5}, "balancing.base_year is missing"),
        ({"balancing": BALANCING | {"weight": 25}}, "weight is 25.*write 0.25"),
        ({"balancing": BALANCING | {"base_year": 2300}}, "base_year is 2300.*to 2299"),
        ({"balancing": BALANCING, "replacement_rate_held_at": 2030}, "held only from 2031"),
        (
            {"formula": "earnings-linked", "contribution_rate": None, "start_year": 2030}
            | {"balancing": BALANCING},
            "no claims to start from",
        ),
        (FUND | {"balancing": LIMITS}, "contribution_ceiling has no effect beside a deficit"),
        (FUND | {"balancing": BALANCING | {"benefit_floor": 0.1}}, "benefit_floor cannot hold"),
        ({"earliest_age": 62}, "earliest_age has no effect while everyone retires"),
        ({"late_credit": 0.05}, "late_credit has no effect without normal_age"),
        ({"accrued_rights": 1}, "accrued_rights belongs to a reform"),
    ],
)
def test_a_fault_of_the_baseline(pension, message):
    refused(message, pension)


@pytest.mark.parametrize(
    ("pension", "choice", "message"),
    [
        ({}, {"ages": [65, 65]}, "leaves no choice"),
        ({}, {"ages": [50, 75]}, "over the limit of 25"),
        ({}, {"ages": [80, 95]}, "an age is 95.*from 18 to 90"),
        ({}, {"ages": [60.5, 69]}, "whole number"),
        ({}, {"taste_scale": 0}, "taste_scale is 0"),
        ({"normal_age": 67}, {}, "normal_age has no effect beside retirement_choice"),
        ({"early_penalty": 0.03}, {}, "early_penalty has no effect without earliest_age"),
        ({"earliest_age": 6.2}, {}, "earliest_age is 6.2.*from 18"),
        ({"earliest_age": {1900: 62, 1970: 66, "by": "birth"}}, {}, "66 for those born in 1970"),
        (NONE | {"earliest_age": 62}, {}, 'earliest_age has no effect under formula = "none"'),
    ],
)
def test_a_fault_beside_a_choice(pension, choice, message):
    refused(message, pension, choice=CHOOSING | choice)


@pytest.mark.parametrize(
    ("pension", "reform", "message"),
    [
        ({}, {"formula": "none", "drawing_share": 0.5}, f"reform.{PENSION}.drawing_share has no"),
        (NONE, ACCOUNTS | {"contribution_rate": 0.1, "accrued_rights": 0.5}, "pays no pension"),
        (FUND, {"accrued_rights": 1}, 'which after_fund = "benefits" would cut'),
        ({}, POINTS | {"replacement_rate_held_at": 2020}, "before the new formula holds"),
        ({"balancing": BALANCING}, POINTS | {"balancing.weight": 0.5}, "base_year is 2020, before"),
        ({"balancing": BALANCING}, {"balancing.benefit_floor": None}, "does not set it either"),
        ({"balancing": BALANCING}, {"balancing.weight": 0.25}, "changes nothing"),
        ({"normal_age": 67}, {"normal_age": None, "late_credit": 0.1}, "late_credit has no effect"),
    ],
)
def test_a_fault_of_the_reform(pension, reform, message):
    refused(message, pension, reform)


def test_a_foreseen_reform_has_no_rights_to_keep():
    refused("Add reform.announced", reform={"accrued_rights": 0.5}, announced=None)


@pytest.mark.parametrize(
    ("pension", "choice", "types", "plans"),
    [({}, CHOOSING, 30, 300), ({"retirement_age": 65.5}, None, 120, 360)],
)
def test_too_many_plans_are_refused_sooner_with_a_reform(pension, choice, types, plans):
    more = {"regions.home.types": {f"t{n}": {"share": 1 / types} for n in range(types)}}
    more |= {"time.last_year": 2400}
    parsed(pension, more=more, choice=choice)
    refused(
        f"add up to {plans} plans.*and a reform", pension, {"retirement_age": 66.2}, more, choice
    )


def test_a_reform_changes_balancing_key_by_key():
    change = {"balancing.weight": 0.5, "balancing.benefit_floor": "unset"}
    after = reformed_config(parsed({"balancing": LIMITS}, change)).regions["home"].pension
    assert after.balancing.to_table() == BALANCING | {"weight": 0.5, "contribution_ceiling": 0.2}


FACTORS = {"early_penalty": 0.03, "late_credit": 0.05}
CEILING, FLOOR = "balancing.contribution_ceiling", "balancing.benefit_floor"
# A pension, the keys that are changed, those that lapse, and the other keys of the economy.
LAPSES = [
    (FACTORS | {"normal_age": 67}, {"normal_age": None}, {"normal_age", *FACTORS}, {}),
    (
        FACTORS | {"earliest_age": 62},
        {"earliest_age": None},
        {"earliest_age", "early_penalty"},
        {CHOICE: CHOOSING},
    ),
    (FACTORS | {"earliest_age": 62}, ACCOUNTS, set(FACTORS), {CHOICE: CHOOSING}),
    (ACCOUNTS | {"revaluation": 0.5}, {"notional_return": 0.01}, {"revaluation"}, {}),
    (
        ACCOUNTS | {"divisor_discount_rate": 0.01, "basic_pension": 0.1, "indexation": 0.5},
        {"formula": "flat"},
        {"divisor_discount_rate", "basic_pension"},
        {},
    ),
    (
        POINTS | {"indexation": 1, "basic_pension": 0.1, "drawing_share": 0.9},
        {"formula": "none"},
        {"indexation", "contribution_rate"},
        {},
    ),
    (
        {"balancing": LIMITS, "replacement_rate_held_at": 2010},
        {"deficit": "government"},
        {CEILING},
        TAXED,
    ),
]


@pytest.mark.parametrize(("pension", "change", "lapsing", "more"), LAPSES)
def test_inherited_keys_lapse_in_a_reform_a_scenario_and_a_region(pension, change, lapsing, more):
    wanted = (given(parsed(pension, more=more)) | change.keys()) - lapsing
    for announced in 2025, None:
        assert given(reformed_config(parsed(pension, change, more, announced=announced))) == wanted

    base = document(pension, more=more)
    grid = {f"{PENSION}.{key}": [value] for key, value in change.items()}
    plan = SweepPlan(read_sources({"base": base.table, "grid": grid}))
    assert given(parse_economy(plan.document(0))) == wanted

    if None not in change.values():
        home = base.table["regions"]["home"]
        regions = {"region_defaults": home, "regions": {"home": {}, "away": {"pension": change}}}
        assert given(parse_economy(base.with_overrides(regions)), "away") == wanted


def test_the_old_formulas_rates_do_not_pass_to_a_new_one():
    pension = {"balancing": LIMITS, "replacement_rate_held_at": 2010}
    plain = {"formula", "contribution_rate", "retirement_age"}
    assert given(reformed_config(parsed(pension, POINTS))) == plain
    kept = given(reformed_config(parsed(pension, POINTS | {"balancing.base_year": 2030})))
    assert CEILING in kept and FLOOR not in kept


def test_keys_that_only_the_reform_reads_are_allowed():
    parsed(NONE | {"drawing_share": 0.8}, {"basic_pension": 0.1})
    parsed({}, {"formula": "none", "contributing_share": 0.8, "earliest_age": 62}, choice=CHOOSING)


def test_a_region_may_date_its_link_in_its_own_way():
    default = {"from_entry_year": 1990, "years_per_step": 2}
    more = {"region_defaults.pension.life_expectancy_link": default}
    source = made_up_document(
        more | {f"{PENSION}.life_expectancy_link.from_birth_year": 1960}, ("home", "away")
    )
    links = [own.pension.life_expectancy_link for own in parse_economy(source).regions.values()]
    assert [(own.first_cohort(16), own.years_per_step) for own in links] == [(1976, 2), (1990, 2)]


def test_a_default_that_lapses_everywhere_is_refused():
    more = {"region_defaults.pension.earliest_age": 62}
    refused("region_defaults.pension.earliest_age has no effect", more=more)


def test_a_scenario_may_take_away_the_choice_or_vary_any_formula():
    def scenarios(base, key, values):
        plan = SweepPlan(read_sources({"base": base.table, "grid": {key: values}}))
        return [parse_economy(plan.document(n)) for n in range(plan.count)]

    base = document(FACTORS | {"earliest_age": 62}, choice=CHOOSING)
    assert given(scenarios(base, CHOICE, ["unset"])[0]) == {"contribution_rate", "retirement_age"}

    formulas = ["notional-accounts", "flat", "none"]
    base = document({}, ACCOUNTS | {"divisor_discount_rate": 0.016})
    reforms = map(reformed_config, scenarios(base, f"reform.{PENSION}.formula", formulas))
    assert ["divisor_discount_rate" in given(own) for own in reforms] == [True, False, False]

    defaults = POINTS | {"revaluation": 0.5, "contribution_rate": 0.1, "drawing_share": 0.9}
    base = document({"contribution_rate": None}, more={"region_defaults.pension": defaults})
    configs = scenarios(base, "region_defaults.pension.formula", formulas)
    assert [len(given(own) & defaults.keys()) for own in configs] == [4, 3, 1]


def test_a_series_may_go_by_birth_and_hold_words():
    ages = pd.Series({1960: 65, 1961: 65.25})
    for labelled in ages.rename_axis("Birth year"), xr.DataArray(ages.rename_axis("born")):
        schedule = parsed({"retirement_age": labelled}).regions["home"].pension.retirement_age
        assert schedule.by_entry(16).at([1976, 1977]).tolist() == [65, 65.25]
    assert not parsed({"retirement_age": ages}).regions["home"].pension.retirement_age.by_birth
    refused("does not go by cohort", {"contribution_rate": ages.rename_axis("born") / 500})
    for later, weight in ("prices", 0), (0.5, 0.5):
        pension = parsed({"indexation": pd.Series({1950: "wages", 1990: later})}).regions["home"]
        assert pension.pension.indexation.at([1950, 1990]).tolist() == [1, weight]
