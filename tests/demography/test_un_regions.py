import numpy as np
import pytest
from support import reference_config, run_python

from hpcolg.config.document import read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.demography import bundle
from hpcolg.demography.countries import all_countries, find_countries
from hpcolg.demography.regions.build import build_demographies
from hpcolg.errors import InputError

CHECKED = np.array([2020, 2050, 2100]) - 1850


def preset(name, **overrides):
    return build_demographies(parse_economy(read_document(name).with_overrides(overrides)))


def cohort_ratios(people):
    return people.population[1:, 1:] / (people.population * people.survival)[:-1, :-1]


def test_the_bundle_is_small_and_credited():
    assert sum(path.stat().st_size for path in bundle.FOLDER.iterdir()) < 5e6
    assert "CC BY 3.0 IGO" in (bundle.FOLDER / "CREDIT.md").read_text(encoding="utf-8")


def test_totals_and_life_expectancy_are_the_published_ones(region):
    us, both = region(ages__last=125), preset("two-regions", **{"ages.last": 125})
    for people, millions in [
        (us, [335.9, 375.4, 394.0]),
        (both["old"], [951.6, 979.9, 932.7]),
        (both["young"], [6889, 8730, 9417]),
    ]:
        assert people.population[CHECKED].sum(axis=1) / 1e6 == pytest.approx(millions, rel=2e-4)
    expectancy = 0.5 + us.survival[CHECKED[1:]].cumprod(axis=1).sum(axis=1)
    assert expectancy == pytest.approx([83.2, 89.2], abs=0.06)


@pytest.mark.parametrize("country", ["USA", "JPN", "NGA"])
def test_single_ages_keep_the_groups_and_are_smooth_along_cohorts(country):
    rows = find_countries([country])
    people, (persons, _, fertility) = bundle.un_demography(rows), bundle.grouped(rows)
    regrouped = np.add.reduceat(people.population, bundle.POPULATION_AGES, axis=1)
    np.testing.assert_allclose(regrouped, persons, rtol=1e-12)
    np.testing.assert_allclose(people.fertility.sum(axis=1), 5 * fertility.sum(axis=1), rtol=1e-12)
    assert np.percentile(abs(cohort_ratios(people)[:, 16:64] - 1), 98) < 0.02


@pytest.mark.parametrize("step", [12, pytest.param(1, marks=pytest.mark.slow)])
def test_every_country_gives_usable_tables(step, region):
    for country in all_countries()[::step]:
        people = region({"countries": country.iso3}, ages__last=130)
        assert np.isfinite(people.population).all() and (people.population[:, :101] > 0).all()
        assert ((people.survival > 0) & (people.survival < 1)).all()
        assert (country.mortality != "own") == any("subregion" in note for note in people.notes)


def test_the_population_starts_stable_and_ends_stationary(region):
    people = region()
    growth = people.population[1:11] / people.population[:10]
    np.testing.assert_allclose(growth, growth[0, 0], rtol=1e-12)
    np.testing.assert_allclose(people.population[-1], people.population[-2], rtol=1e-12)
    ratios = cohort_ratios(people)
    np.testing.assert_allclose(ratios[:100, :90], 1, rtol=1e-12)
    np.testing.assert_allclose(ratios[250:], 1, rtol=1e-12)


@pytest.mark.parametrize("span", [(1600, 1900), (1990, 2030), (2005, 2600)])
def test_the_tables_do_not_depend_on_the_horizon(span, region):
    plain = {"welfare": None, "regions__us__pension__contribution_rate": 0.1}
    whole = region(time={"first_year": 1500, "last_year": 2700}, **plain).between(*span)
    part = region(time={"first_year": span[0], "last_year": span[1]}, **plain)
    np.testing.assert_array_equal(part.years, np.arange(span[0], span[1] + 1))
    np.testing.assert_allclose(part.population, whole.population, rtol=1e-11)


def test_survival_converges_and_the_population_follows():
    old, young = preset("two-regions").values()
    alone = preset("two-regions", **{"regions.young.convergence.of": ["growth"]})["young"]
    np.testing.assert_array_equal(young.population[:251], alone.population[:251])
    np.testing.assert_allclose(young.survival[350], (old.survival[350] + alone.survival[350]) / 2)
    np.testing.assert_allclose(young.survival[450:], old.survival[450:])
    np.testing.assert_allclose(cohort_ratios(young)[250:], 1, rtol=1e-12)


def test_migrants_at_entry_keep_each_cohorts_working_years(region):
    observed, papers = region(), region({"countries": "USA", "migration": "at-entry"})
    np.testing.assert_allclose(cohort_ratios(papers)[:, 16:], 1, rtol=1e-12)
    lived = [np.trace(people.population[140:, 16:65]) for people in (observed, papers)]
    assert lived[1] == pytest.approx(lived[0], rel=1e-9)


def test_a_closed_population_with_the_backcast_of_the_paper_on_types(region):
    backcast = {"mortality_trend_from": 1900, "stable_before": 1870, "births_growth": 0.02}
    people = region({"countries": "USA", "migration": "none", "backcast": backcast})
    np.testing.assert_array_equal(people.population[100], region().population[100])
    np.testing.assert_allclose(cohort_ratios(people)[:, :80], 1, rtol=1e-12)
    births = people.population[:, 0]
    np.testing.assert_allclose(births[1:21] / births[:20], 1.02)
    np.testing.assert_allclose(
        births[101:], 0.4886 * (people.fertility * people.population)[101:].sum(1)
    )
    logs = np.log(-np.log(people.survival))
    np.testing.assert_allclose(logs[0], logs[100] + (logs[100] - logs[160]) * 50 / 60)


def test_the_preset_countries_covers_the_world_once():
    regions = preset("countries")
    sizes = {name: people.population[2022 - 1850].sum() for name, people in regions.items()}
    assert len(sizes) == 51 and sum(sizes.values()) == pytest.approx(7.975e9, rel=2e-4)
    everyone = [bundle.grouped((row,))[0][72].sum() for row in range(len(all_countries()))]
    assert min(sizes.values()) == pytest.approx(sorted(everyone)[-50], rel=1e-4)


def test_countries_go_by_code_name_or_region():
    names = ["CIV", "ci", "384", "Côte d'Ivoire", "cote d’ivoire", "Ivory Coast"]
    assert len({find_countries([name]) for name in names}) == 1
    assert find_countries(["Australia/New Zealand"]) == find_countries(["NZL", "Australia"])


@pytest.mark.parametrize(
    ("demography", "message"),
    [
        ({"countries": ["Germny"]}, r"countries: 'Germny' is no .* Did you mean Germany \(DEU\)"),
        ({"countries": ["Korea"]}, r"\(KOR\) or .*\(PRK\)"),
        ({"countries": ["Europe", "FRA"]}, "France is there twice"),
        ({"countries": []}, "give a list"),
        ({"countries": ["USA", "rest of the world"]}, "cannot be part of a list"),
        ({"migration": "none"}, "give countries, or both"),
        ({"countries": "USA", "extend": True}, "extend has no effect"),
        ({"countries": "USA", "backcast": {"stable_before": 1700}}, "from 1850 to 1949"),
        ({"countries": "USA", "backcast": {"mortality_trend_from": 1960}}, "start after it"),
    ],
)
def test_mistakes_are_refused(demography, message, region):
    with pytest.raises(InputError, match=message):
        region(demography)


def test_loading_imports_nothing_heavy():
    script = (
        "import sys; from hpcolg.config import document, parsing; "
        "from hpcolg.demography.regions.build import build_demographies as build\n"
        "for name in sys.argv[1:]: build(parsing.parse_economy(document.read_document(name)))\n"
        "print([m for m in ('pandas', 'scipy', 'openpyxl', 'numba') if m in sys.modules])"
    )
    done = run_python("-c", script, "us", reference_config("closed"))
    assert done.stdout.strip() == "[]", done.stderr


def test_everyday_names_give_their_country_or_suggest_it():
    assert find_countries(["UAE", "UK"]) == find_countries(["ARE", "GBR"])
    for name, code in {"England": "GBR", "Holland": "NLD", "KSA": "SAU", "PRC": "CHN"}.items():
        with pytest.raises(InputError, match=rf"Did you mean [\w ]+ \({code}\)\?"):
            find_countries([name])
