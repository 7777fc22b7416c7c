"""What a config may say, and what its author is told when it says something else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import made_up_document, reference_config

from hpcolg import InputError
from hpcolg.config.document import parse_assignments, parse_document, read_document
from hpcolg.config.parsing import parse_economy

PENSION = "regions.home.pension"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"preferences.bta": 1}, "unknown key preferences.bta. Did you mean beta?"),
        ({"prefernces.beta": 1}, "Did you mean preferences?"),
        ({f"{PENSION}.retirment_age": 1}, "Did you mean retirement_age?"),
        ({"preferences.phi": None}, "preferences.phi is missing"),
        ({"preferences.phi": 1.2}, "preferences.phi is 1.2, but should be less than 1"),
        ({"preferences.beta": "0.98"}, "should be a number, without quotes"),
        ({"preferences.beta": True}, "should be a number"),
        ({"preferences.beta": float("nan")}, "preferences.beta is nan"),
        ({"preferences.beta.x": 1}, "preferences.beta is 0.985 and not a table"),
        ({"time.last_year": 1800}, "time.last_year"),
        ({"welfare.base_year": 1700}, "welfare.base_year is 1700"),
        ({"capital_market.opens": 1970}, "no effect with one region"),
        ({"regions.home.return_wedge": 0.01}, "return_wedge has no effect while capital"),
        ({"capital_market.world_interest_rate": 4}, "world_interest_rate: 4 is not allowed"),
        ({"regions.home.production.alpha": 1}, "regions.home.production.alpha is 1"),
        (
            {"regions.home.preferences": {"sigma": 1, "household_size": True}},
            "regions.home.preferences.household_size has no effect",
        ),
        ({"regions.home.human_capital.psi": None}, "human_capital: psi is missing"),
        ({"regions.home.human_capital.by_age": 1}, "Remove xi, psi, delta"),
        ({"regions.home.human_capital": {"by_age": {2000: 1}}}, "goes by age, and 2000 is none"),
        ({"regions.home.human_capital": {"by_age": {16: 1, 70: 0}}}, "by_age: 0 is not allowed"),
        (
            {"regions.home.human_capital": {"by_age": 1}}
            | {"regions.home.types.able": {"share": 1, "xi": 0.2}},
            "types.able.xi has no effect beside by_age",
        ),
        ({"reform.announced": 2000}, "changes nothing"),
        (
            {"capital_market.world_interest_rate": 0.08, "reform.announced": 2000}
            | {"reform.capital_market": {"opens": 1990}},
            "changes nothing from 2000 on",
        ),
        ({"reform.capital_market.opens": None}, "the baseline does not set it either"),
        ({"reform.capital_market.rate": 0.1}, r"under \[reform\].*unknown key capital_market.rate"),
        ({"bequests.generation_gap": 30}, "no effect"),
        ({f"{PENSION}.contribution_rate": 10.9}, "10.9 is not allowed"),
        ({f"{PENSION}.contribution_rate": {"soon": 0.1}}, "'soon' is not a year"),
        ({f"{PENSION}.contribution_rate": {1900: 0.1, 2900: 0.2}}, "2900.*no effect"),
        ({"ages.entry": 16.5}, "whole number"),
        ({f"{PENSION}.retirement_age": 95}, "retirement_age is 95.*from 18 to 90"),
        ({f"{PENSION}.replacement_rate": 0.2}, "both with replacement_rate_from"),
        ({f"{PENSION}.bend_points": [1]}, 'bend_points has no effect under formula = "flat"'),
        ({"region_defaults.pension.retirement_age": 60}, "every region sets its own"),
        ({"reform.regions.hom.pension.retirement_age": 67}, "Did you mean home?"),
        ({"reform.regions.home.pension.retirement_age": 65}, "changes nothing"),
        ({"reform.regions.home.pension.age": 67}, r"under \[reform\].*unknown key"),
    ],
)
def test_a_fault_is_named_with_its_file(overrides, message):
    with pytest.raises(InputError, match=f"made-up.toml.*{message}"):
        parse_economy(made_up_document(overrides))


VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["1950", "a"]), inner)
    ),
    max_leaves=3,
)
KEYS = ["time", "time.first_year", "ages.last", "production.delta", "regions", "regions.home"]
KEYS += [PENSION, f"{PENSION}.retirement_age", "regions.home.types", "reform", "region_defaults"]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_is_refused_cleanly_or_survives_being_stored(key, value):
    try:
        config = parse_economy(document := made_up_document({key: value}))
    except InputError as error:
        assert "made-up.toml" in str(error)
    else:
        assert parse_economy(parse_document(config.to_toml(), "stored", document.folder)) == config


def test_a_schedule_holds_from_each_year_on_and_its_first_value_before():
    def rates(**more):
        given = {f"{PENSION}.contribution_rate": {"2000": 0.2, "1950": 0.1, **more}}
        schedule = parse_economy(made_up_document(given)).regions["home"].pension.contribution_rate
        return schedule.at([1900, 1950, 1975, 2000, 2100]).tolist()

    assert rates() == [0.1, 0.1, 0.1, 0.2, 0.2]
    assert rates(between="linear") == pytest.approx([0.1, 0.1, 0.15, 0.2, 0.2])


def test_assignments_are_toml_or_words():
    given = ["a=1", "b = 0.5", "c=brent", "d={1900=65, 1990=67}", "e=[1, 2]"]
    expected = {"a": 1, "b": 0.5, "c": "brent", "d": {"1900": 65, "1990": 67}, "e": [1, 2]}
    assert parse_assignments(given) == expected
    for bad in (["a"], ["a=1", "a=2"]):
        with pytest.raises(InputError, match="--set"):
            parse_assignments(bad)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_config_survives_its_editor(encoding, tmp_path):
    clean, saved = reference_config("closed"), tmp_path / "economy.toml"
    saved.write_bytes(f"# Börsch-Supan\n{clean.read_text()}".replace("\n", "\r\n").encode(encoding))
    assert read_document(saved).table == read_document(clean).table


def test_a_missing_or_broken_file(tmp_path):
    with pytest.raises(InputError, match="Did you mean two-regions"):
        read_document("two-region")
    (tmp_path / "bad.toml").write_text("[time]\nfirst_year = 18,50\n")
    with pytest.raises(InputError, match=r"bad\.toml is not valid TOML.*line 2"):
        read_document(tmp_path / "bad.toml")
