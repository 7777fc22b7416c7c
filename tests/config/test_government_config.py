"""What a config may say of public finances, and what its author is told otherwise."""

import pandas as pd
import pytest
from support import made_up_document
from sweeps.sweeping import hpcolg as command

import hpcolg
from hpcolg import InputError
from hpcolg.config.consistency.notes import config_notes
from hpcolg.config.document import parse_assignments, parse_document
from hpcolg.config.parsing import parse_economy, reformed_config

GOVERNMENT, PENSION = "regions.home.government", "regions.home.pension"
PROFILES = f"{GOVERNMENT}.spending_by_age"
HEALTH, CARE = {"16": 0.02, "65": 0.1}, {"16": 0, "80": 0.1}
KEYS = {"adjusts": "consumption_tax", "labour_tax": 0.1, "debt": 0.5}
KEYS |= {"spending_by_age": {"health": HEALTH, "care": CARE}}
FLOATING = {"floats_from": 2020, "adjusts_from": 2030, "consumption_tax": 0.1}
HELD = {"replacement_rate": 0.2, "replacement_rate_from": 2020}


def under(table, **keys):
    return {f"{table}.{key}": value for key, value in keys.items()}


def government(**keys):
    return {GOVERNMENT: KEYS} | under(GOVERNMENT, **keys)


def reform(table=GOVERNMENT, announced=2025, **keys):
    return {"reform.announced": announced} | under(f"reform.{table}", **keys)


def profile(value, name="own"):
    return government() | {f"{PROFILES}.{name}": value}


PERMANENT = government(rule="permanent", **FLOATING)
GRADUAL = government(rule="gradual", debt_target=0.6, debt_speed=0.05, **FLOATING)
FUND = under(PENSION, deficit="fund", fund=0.2, **HELD)
LINKED = under(PENSION, formula="earnings-linked", deficit="government")


def without(overrides, key):
    return {own: value for own, value in overrides.items() if not own.endswith(f".{key}")}


def parsed(overrides, regions=("home",)):
    return parse_economy(made_up_document(overrides, regions))


def in_force(overrides):
    """The region's keys, under the reform if there is one."""
    config = parsed(overrides)
    return (reformed_config(config) if config.reform else config).regions["home"].to_table()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"government": KEYS}, "It belongs in regions.NAME."),
        ({GOVERNMENT: {"debt": 0.5}}, "government.adjusts is missing. Add it."),
        (government(labor_tax=0.1), "Did you mean labour_tax?"),
        (government(adjusts="pension_tax"), "adjusts is 'pension_tax', but should be"),
        # Percentages
        (government(labour_tax=12), "If it is a percentage, write 0.12."),
        (government(labour_tax="12%"), "If it is a percentage, write 0.12."),
        (government(debt={2000: 0.5, 2020: 90}), "If it is a percentage, write 0.9."),
        (GRADUAL | under(GOVERNMENT, debt_target=60), "If it is a percentage, write 0.6."),
        (profile({16: 2, 70: 8}), "own averages 3.68 times output per adult"),
        # Years and ages
        (profile({2000: 0.01, 2030: 0.02}), "own goes by age, and 2030 is none"),
        (profile({"65+": 0.01}), "'65+' is not a year or an age"),
        (profile({65: 0.1}), "Write { 16 = 0, 65 = 0.1 }"),
        (profile({0: 0.1, 6: 0.2, 20: 0}), "age 0, which has no effect below ages.entry (16)"),
        (profile({16: 0.1, 95: 0.2}), "age 95, which has no effect above ages.last (90)"),
        (government(transfer={16: 0, 65: 0.02}), "government.transfer goes by year, and 65 is"),
        (government(spending_by_age=HEALTH), "each profile needs a name that is not a number"),
        (government(spending_by_age=0.1), "each profile needs a name"),
        (government() | reform(spending_by_age=HEALTH), "each profile needs a name"),
        (profile(0.1, "a\x1bb"), r"spending_by_age.'a\x1bb': a name must be printable"),
        # Limits
        (government(spending_by_age={f"p{n}": 0 for n in range(101)}), "over the limit of 100"),
        (PERMANENT | {"time.last_year": 5000}, "at most 2000 years. Lower time.last_year to 4020"),
        (government(labour_tax={1950: 0.1, 2000: 0.9}), "add up to 1.01 in 2000"),
        # Rules
        (government(adjusts_from=2030), 'adjusts_from has no effect under rule = "debt"'),
        (PERMANENT | under(GOVERNMENT, debt_speed=0.1), "debt_speed has no effect under rule"),
        (government(rule="gradual"), 'rule = "gradual" needs adjusts_from'),
        (without(GRADUAL, "debt_speed"), "debt_target and debt_speed go together"),
        (PERMANENT | under(GOVERNMENT, floats_from=2040), "floats_from (2040) is after"),
        (PERMANENT | under(GOVERNMENT, adjusts_from=2300), "must be from 1900 to 2299"),
        (government(consumption_tax=0.1), 'since adjusts = "consumption_tax" sets it'),
        (without(GRADUAL, "floats_from"), "consumption_tax has no effect"),
        (
            GRADUAL | under(GOVERNMENT, consumption_tax={2000: 0.1, 2030: 0.2}),
            "consumption_tax for 2030 has no effect, since it adjusts from 2030",
        ),
        (
            PERMANENT | under(GOVERNMENT, debt={2000: 0.1, 2021: 0.2}),
            "debt for 2021 has no effect, since it floats from 2020",
        ),
        (government(debt=None, bond_spread=0.01), "bond_spread has no effect without debt"),
        # Pensions
        (under(PENSION, deficit="government", **HELD), "needs a table government"),
        (under(PENSION, deficit="fund", replacement_rate=0.2), "needs replacement_rate_from"),
        (under(PENSION, fund=0.2), 'fund has no effect without deficit = "fund"'),
        (without(FUND, "replacement_rate"), "a deficit needs benefits that are held"),
        (FUND | under(PENSION, contribution_rate=None), "a deficit needs a contribution_rate"),
        (FUND | under(PENSION, fund={2000: 0, 2030: 0.2}), "fund for 2030 has no effect"),
        (government() | LINKED | under(PENSION, start_year=1950), "Remove deficit or start_year"),
        # Reforms
        (reform(labour_tax=0.2), "under [reform]: regions.home.government.adjusts is missing"),
        (government() | reform(consumption_tax=0.2), f"reform.{GOVERNMENT}.consumption_tax has no"),
        (government() | reform(debt_target=0.2), "debt_target has no effect under rule"),
        (PERMANENT | reform(rule="debt", adjusts_from=2040), "adjusts_from has no effect"),
        (PERMANENT | reform(announced=2020, debt=0.9), f"reform.{GOVERNMENT}.debt has no effect"),
        (FUND | reform(PENSION, fund=0.5), f"reform.{PENSION}.fund has no effect"),
        (government() | reform(**{"spending_by_age.cares": None}), "Did you mean care?"),
        (government() | {"reform.compensate": True}, "compensate needs reform.announced"),
        (
            government() | reform(adjusts="spending") | {"reform.compensate": True},
            'but region home has adjusts = "spending"',
        ),
        (
            {"capital_market": {"opens": 2040, "world_interest_rate": 0.08}}
            | {"reform": {"announced": 2025, "compensate": True}},
            "surprises everyone again in 2040",
        ),
        # Defaults
        (
            {"region_defaults.government": KEYS | {"consumption_tax": 0.1}},
            "region_defaults.government.consumption_tax has no effect",
        ),
        (
            government() | {"region_defaults.government.spending_by_age.care": 0.1},
            "region_defaults.government.spending_by_age.care has no effect",
        ),
    ],
)
def test_a_mistake_is_named_with_its_remedy(overrides, message):
    with pytest.raises(InputError, match=r"^made-up\.toml") as refusal:
        parsed(overrides)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("overrides", "changes"),
    [
        (government() | reform(adjusts="labour_tax"), {"adjusts": "labour_tax"}),
        # The baseline's key is read once another instrument adjusts.
        (
            government(consumption_tax=0.1) | reform(adjusts="transfer"),
            {"adjusts": "transfer", "consumption_tax": 0.1},
        ),
        (GRADUAL | reform(rule="permanent"), {"rule": "permanent", **FLOATING}),
        (GRADUAL | reform(rule=None), {"consumption_tax": 0.1}),
        (PERMANENT | reform(announced=2019, debt=1), {"rule": "permanent", "debt": 1, **FLOATING}),
        (reform(**KEYS), {}),
        (government(debt=None, bond_spread=0.01) | reform(debt=0.5), {"bond_spread": 0.01}),
        (
            government() | reform(**{"spending_by_age.care": 0.01}),
            {"spending_by_age": {"health": HEALTH, "care": 0.01}},
        ),
        (
            government() | reform(**{"spending_by_age.care": None}),
            {"spending_by_age": {"health": HEALTH}},
        ),
        (
            government()
            | parse_assignments([f"{GOVERNMENT}.rule=gradual", f"{GOVERNMENT}.adjusts_from=2030"]),
            {"rule": "gradual", "adjusts_from": 2030},
        ),
        (government(debt=pd.Series({1980: 0.3, 2020: 1})), {"debt": {"1980": 0.3, "2020": 1}}),
        # This name would otherwise stand for a demographic table.
        (
            government(spending_by_age={"fertility": pd.Series({16: 0, 80: 0.1})}),
            {"spending_by_age": {"fertility": CARE}},
        ),
        (
            government(spending_by_age=pd.DataFrame({"age": [16, 80], "a": [0, 0.1], "b": 0.2})),
            {"spending_by_age": {"a": CARE, "b": {"16": 0.2, "80": 0.2}}},
        ),
    ],
)
def test_the_keys_in_force(overrides, changes):
    assert in_force(overrides)["government"] == KEYS | changes


@pytest.mark.parametrize(
    ("overrides", "keys"),
    [
        (FUND | reform(PENSION, deficit="government"), {"deficit": "government", **HELD}),
        (FUND | reform(PENSION, deficit=None), HELD),
        (FUND | reform(PENSION, deficit=None, contribution_rate=0.11), {}),
        (
            LINKED | under(PENSION, replacement_rate_from=2020) | reform(PENSION, deficit=None),
            {"formula": "earnings-linked"},
        ),
    ],
)
def test_a_reform_of_the_deficit_ends_the_keys_that_went_with_it(overrides, keys):
    plain = {"contribution_rate": 0.11, "retirement_age": 65}
    assert in_force(government() | overrides)["pension"] == plain | keys


def test_a_region_takes_the_defaults_that_it_has_a_use_for():
    defaults = KEYS | {"rule": "permanent", **FLOATING}
    own = {"adjusts": "labour_tax", "rule": "debt", "spending_by_age": {"care": 0.01, "new": 0.02}}
    config = parsed({"region_defaults.government": defaults, GOVERNMENT: own}, ("home", "away"))
    assert config.regions["away"].government.to_table() == defaults
    profiles = {"spending_by_age": {"health": HEALTH, "care": 0.01, "new": 0.02}}
    inherited = {"debt": 0.5, "consumption_tax": 0.1}
    assert config.regions["home"].government.to_table() == own | profiles | inherited


def test_the_names_of_profiles_stay_text(tmp_path):
    names = ["=1+1", "<b>a.b</b>", '"]\\', "'''", "../x", "between", "unset", "Gesundheit ü"]
    config = parsed(government(spending_by_age=dict.fromkeys(names, CARE)))
    again = parse_economy(parse_document(config.to_toml(), "stored", tmp_path))
    assert again == config and list(again.regions["home"].government.spending_by_age) == names


@pytest.mark.parametrize(
    ("overrides", "note"),
    [
        (PERMANENT, None),
        (PERMANENT | reform(adjusts="labour_tax"), None),
        (
            without(PERMANENT, "consumption_tax") | reform(labour_tax=0.2),
            "consumption_tax is not given, so it is 0 while debt floats, from 2020 to 2029.",
        ),
        (
            government() | reform(adjusts="labour_tax"),
            f"reform.{GOVERNMENT}.consumption_tax is not given, so it falls to 0 when labour_tax",
        ),
    ],
)
def test_a_tax_that_falls_to_zero_unasked_is_noted(overrides, note):
    config = parsed(overrides)
    notes = list(config_notes(config, reformed_config(config) if config.reform else None))
    assert [note in text for text in notes] == [True] * bool(note)


def test_the_preset_is_listed_and_can_be_copied(tmp_path):
    assert "\n  government " in command("init").out
    assert command("init", "government", "-o", tmp_path / "mine.toml").status == 0
    assert hpcolg.load(tmp_path / "mine.toml").config == hpcolg.load("government").config
