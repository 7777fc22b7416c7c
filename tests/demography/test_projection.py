import numpy as np
import pytest
from support import made_up_demography

from hpcolg.config.document import read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.config.projection import VARIANTS
from hpcolg.demography import bundle
from hpcolg.demography.countries import find_countries
from hpcolg.demography.projections.components import Components
from hpcolg.demography.projections.processes import (
    autoregression,
    fit_autoregression,
    fit_lee_carter,
)
from hpcolg.demography.regions.build import build_demographies
from hpcolg.errors import InputError

START, END = 2022 - 1850, 2100 - 1850


def log_hazards(people):
    return np.log(-np.log(people.survival))


@pytest.mark.parametrize("country", ["USA", "DEU", "JPN", "IND", "NGA"])
def test_the_medium_projection_from_2022_stays_with_the_un(country):
    rows = find_countries([country])
    un = bundle.un_demography(rows)
    ours = Components(un).project(un.survival, un.fertility, start=72, end=150).population
    np.testing.assert_allclose(ours[:, 16:91].sum(1), un.population[:, 16:91].sum(1), rtol=1e-9)
    np.testing.assert_allclose(ours[:, 15:90].sum(1), bundle.grouped(rows)[0][:, 3:18].sum(1), 1e-9)


@pytest.mark.parametrize("country", ["USA", "DEU", "JPN", "IND", "NGA"])
def test_it_stays_within_a_percent_when_the_life_table_alone_decides_old_age(country):
    un = bundle.un_demography(find_countries([country]))
    components = Components(un)
    components.mismatch[:] = 1.0
    ours = components.project(un.survival, un.fertility, start=72, end=150).population
    np.testing.assert_allclose(ours[:, 16:91].sum(1), un.population[:, 16:91].sum(1), rtol=0.01)


def test_a_closed_population_is_projected_as_by_a_leslie_matrix():
    data = made_up_demography(2000, 2060, growth=(0.01, 0.01), longevity=0, boom=0)
    survival, fertility = data.survival**0.8, 1.3 * data.fertility
    ours = Components(data).project(survival, fertility, start=0, end=60).population
    leslie = np.diag(survival[0, :-1], k=-1)
    women = data.population[0, 0] / (data.fertility[0] @ data.population[0])
    leslie[0] = women * fertility[0] @ leslie
    np.testing.assert_allclose(ours[60], np.linalg.matrix_power(leslie, 60) @ ours[0], rtol=1e-9)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_keeps_the_past_and_ends_stationary(variant, region):
    medium, people = region(), region(projection__variant=variant)
    for name in ("population", "survival", "fertility"):
        np.testing.assert_array_equal(
            getattr(people, name)[: START + 1], getattr(medium, name)[: START + 1]
        )
    assert np.allclose(people.population[END], medium.population[END]) == (variant == "medium")
    np.testing.assert_allclose(people.population[-1], people.population[-2], rtol=1e-12)


def test_the_fertility_variants_are_the_uns(region):
    medium = region().fertility.sum(axis=1)
    for variant, sign in [("low-fertility", -1), ("high-fertility", 1)]:
        shift = region(projection__variant=variant).fertility.sum(axis=1) - medium
        np.testing.assert_allclose(
            sign * shift[START + np.array([3, 8, 11, 78])], [0.25, 0.4, 0.5, 0.5]
        )
    constant = region(projection__variant="constant-fertility").fertility
    np.testing.assert_allclose(constant[END], constant[START])


def test_a_start_in_2021_gives_the_years_of_the_uns_steps(region):
    low = region(projection={"variant": "low-fertility", "start": 2021})
    shift = (region().fertility - low.fertility).sum(axis=1)
    years = np.array([2021, 2022, 2026, 2027, 2031, 2032])
    np.testing.assert_allclose(shift[years - low.years[0]], [0, 0.25, 0.25, 0.4, 0.4, 0.5])


def test_names_and_numbers_agree_and_combine(region):
    named = region(projection__variant=["low-fertility", "faster-longevity", "zero-migration"])
    numbers = {"fertility_shift": -1.0, "longevity_speed": 1.5, "migration_scale": 0}
    numbered = region(projection=numbers | {"variant": "high-fertility"})
    np.testing.assert_array_equal(named.population, numbered.population)


@pytest.mark.parametrize("speed", [0, 2])
def test_longevity_speed_scales_the_fall_of_mortality(speed, region):
    medium, ours = log_hazards(region()), log_hazards(region(projection__longevity_speed=speed))
    np.testing.assert_allclose(
        ours[END] - ours[START], speed * (medium[END] - medium[START]), atol=1e-9
    )


def test_migration_is_removed_or_scaled(region):
    def migrants(scale):
        people = region(projection__migration_scale=scale)
        expected = (people.population * people.survival)[START:END, 1:60]
        return people.population[START + 1 : END + 1, 2:61] - expected

    np.testing.assert_allclose(migrants(0), 0, atol=1e-6)
    np.testing.assert_allclose(migrants(2)[0], 2 * migrants(1)[0], atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_lee_carter_recovers_known_parameters(seed):
    random, ages = np.random.default_rng(seed), np.arange(40)
    level, loading = -9 + 0.2 * ages, random.dirichlet(np.full(40, 20.0))
    index = np.cumsum(-0.05 + 0.1 * random.standard_normal(2000))
    index -= index.mean()
    exact = level + np.outer(index, loading)
    for noise, tolerance in [(0, 1e-9), (0.002, 0.05)]:
        fit = fit_lee_carter(exact + noise * random.standard_normal(exact.shape))
        np.testing.assert_allclose(fit.level, level, atol=tolerance / 100)
        np.testing.assert_allclose(fit.loading, loading, atol=tolerance / 1000)
        np.testing.assert_allclose(fit.path, index, atol=tolerance * 2)
        # Three standard errors.
        assert fit.drift == pytest.approx(-0.05, abs=0.0068)
        assert fit.volatility == pytest.approx(0.1, rel=0.13)


def test_the_lee_carter_variant_continues_the_fitted_trend(region):
    ours = log_hazards(region(projection={"variant": "lee-carter", "start": 2004}))
    fit = fit_lee_carter(log_hazards(region().between(1950, 2004)))
    np.testing.assert_allclose(
        ours[END] - ours[2004 - 1850], 96 * fit.drift * fit.loading, atol=1e-8
    )


def test_an_autoregression_is_recovered():
    shocks = 0.3 * np.random.default_rng(0).standard_normal(5000)
    assert fit_autoregression(2 + autoregression(shocks, 0.7)) == pytest.approx(
        (0.7, 0.3), rel=0.04
    )


def test_a_draw_depends_on_its_number_and_seed_alone(region):
    def drawn(draw, **more):
        return region(projection={"draw": draw} | more).population

    first, other, again = drawn(3), drawn(4), drawn(3)
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other) and not np.allclose(first, drawn(3, seed=1))
    shorter = region(projection={"draw": 3}, time__last_year=2060).population
    np.testing.assert_array_equal(shorter, first[:211])


def test_a_stored_draw_is_the_same_in_later_releases(region):
    only_fertility = {"draw": 7, "seed": 1, "uncertainty": {"mortality": 0, "migration": 0}}
    ratio = region(projection=only_fertility).fertility[200].sum() / region().fertility[200].sum()
    assert ratio == pytest.approx(0.8665402951, rel=1e-9)  # as first released


def test_draws_lie_around_the_medium_path_with_the_stated_spread(region):
    medium, draws = region(), [region(projection__draw=k).between(2050, 2050) for k in range(150)]
    fit = fit_lee_carter(log_hazards(medium.between(1950, 2022)))
    fertility = np.log([draw.fertility.sum() / medium.fertility[200].sum() for draw in draws])
    index = np.array([(log_hazards(draw) - log_hazards(medium)[200]).sum() for draw in draws])
    spreads = 0.045 * np.sqrt((1 - 0.98**56) / (1 - 0.98**2)), fit.volatility * np.sqrt(28)
    for gaps, spread in zip((fertility, index), spreads, strict=True):
        assert abs(gaps.mean()) < 3 * spread / np.sqrt(150)
        assert gaps.std() == pytest.approx(spread, rel=0.18)
    workers = np.array([draw.population[0, 30:60].sum() for draw in draws])
    assert abs(workers.mean() - medium.population[200, 30:60].sum()) < 3 * workers.std() / 12
    assert workers.std() > 0.003 * workers.mean()


def test_regions_share_shocks_as_far_as_they_are_correlated():
    def fertility(projection):
        document = read_document("two-regions").with_overrides(
            projection and {"projection": projection}
        )
        built = build_demographies(parse_economy(document))
        return np.array([people.fertility[200].sum() for people in built.values()])

    apart = fertility({"draw": 0}) / fertility(None)
    together = fertility({"draw": 0, "uncertainty": {"correlation": 1}}) / fertility(None)
    assert apart[0] != pytest.approx(apart[1]) and together[0] == pytest.approx(together[1])
    assert fertility({"draw": 0, "regions": "young"}) / fertility(None) == pytest.approx(
        [1, apart[1]]
    )


@pytest.mark.parametrize(
    ("projection", "message"),
    [
        ({"variant": "low"}, "'low' is no variant. They are medium, low-fertility"),
        ({"variant": ["low-fertility", "high-fertility"]}, "both set the level of fertility"),
        ({"seed": 1}, "seed has no effect without a draw"),
        ({"start": 2010}, "start has no effect"),
        ({"variant": "zero-migration", "migration_scale": 2}, "no effect under zero-migration"),
        ({"fertility_shift": -1.7}, "children per woman in 20"),
        ({"draw": 0, "start": 1900}, "data are for 1950-2100"),
        ({"draw": 0, "start": 2100}, "has no effect, since it starts in 2100"),
        ({"draw": 0, "fit_from": 2020}, "needs 10 years of history"),
        ({"draw": 0, "regions": ["usa"]}, "Did you mean us"),
        ({"draw": 0, "uncertainty": {"correlation": 0.5}}, "no effect with one region"),
    ],
)
def test_mistakes_are_refused(projection, message, region):
    with pytest.raises(InputError, match=message):
        region(projection=projection)
