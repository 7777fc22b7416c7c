"""Publishers' own files, which are not part of the project, against values listed with them."""

import numpy as np
import pytest
from support import SAMPLES

from hpcolg.demography.splitting import single_age_population
from hpcolg.errors import InputError

pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the publishers' files are absent")
US, USA = "United States", "United States of America"
VALUES = {
    "wpp2024_csv/*SingleAge*": {
        ("Japan", "male", "2023", "65", "population"): 719_053,
        ("Japan", "both", "2023", "65", "population"): 1_445_936,
        ("Japan", "male", "2023", "100+", "population"): 16_703,
        ("Japan", "both", "2023", "100+", "population"): 120_024,
    },
    "wpp2024_csv/*Life_Table*": {
        ("Japan", "both", "2023", "0", "death_rate"): 0.00165173,
        ("Japan", "both", "2023", "0", "death_probability"): 0.0016494,
        ("Japan", "both", "2023", "65", "death_rate"): 0.00688355,
        ("Japan", "both", "2023", "65", "death_probability"): 0.00685994,
    },
    "wpp2022_excel_csv/*": {
        (USA, "both", "2050", "0-4", "population"): 18_951_000,
        (USA, "both", "2050", "65-69", "population"): 20_459_000,
    },
    "r_wpp2019/pop*": {
        ("Germany", "male", "2050", "65-69", "population"): 2_536_104,
        (USA, "male", "2050", "65-69", "population"): 9_601_378,
    },
    "r_wpp2019/mx*": {
        (USA, "male", "2045-2050", "0", "death_rate"): 0.002752491,
        (USA, "male", "2045-2050", "65", "death_rate"): 0.011535305,
    },
    "hmd/*": {
        ("Spain", "male", "2018", "65", "death_rate"): 0.012155,
        ("Spain", "both", "2018", "65", "death_rate"): 0.008462,
        ("Spain", "male", "2018", "110+", "death_rate"): 1.153745,
        ("Spain", "both", "2018", "110+", "death_rate"): 0.687364,
    },
    "hfd/*": {
        (US, "female", "1960", "30", "fertility"): 0.14827,
        (US, "female", "2020", "30", "fertility"): 0.10036,
    },
    "us_ssa/*": {
        (US, "male", "2020", "65", "death_probability"): 0.015635,
        (US, "male", "2020", "65", "life_expectancy"): 18.12,
        (US, "male", "2050", "65", "death_probability"): 0.011640,
        (US, "male", "2050", "65", "life_expectancy"): 20.09,
    },
    "us_census/*": {
        (US, "both", "2020", "65", "population"): 3_934_138,
        (US, "both", "2060", "65", "population"): 4_645_990,
    },
    "ogcore/*population*": {
        ("", "both", "2020", "65", "population"): 3_908_801.5,
        ("", "both", "2050", "65", "population"): 4_288_730.5,
    },
    "ogcore/*mortality*": {
        ("", "both", "2020", "65", "death_rate"): 0.01504766,
        ("", "both", "2050", "65", "death_rate"): 0.00783874,
    },
    "ogcore/*fertility*": {
        ("", "female", "2020", "30", "fertility"): 0.099073,
        ("", "female", "2050", "30", "fertility"): 0.12298,
    },
}


def sample(pattern):
    (path,) = SAMPLES.glob(pattern)
    return path


@pytest.mark.parametrize("pattern", VALUES)
def test_a_sample_reads_to_its_values(pattern, understood):
    values = understood(sample(pattern))
    assert {key: values[key] for key in VALUES[pattern]} == VALUES[pattern]


@pytest.mark.parametrize("pattern", ["un_dataportal/*", "r_wpp2024/*", "eurostat_tsv/*"])
def test_a_sample_of_totals_is_refused_for_having_no_ages(pattern, understood):
    with pytest.raises(InputError, match="no ages"):
        understood(sample(pattern))


def test_the_census_total_is_counted_once(region):
    people = region({"countries": "USA", "population": sample("us_census/*")}, ages__last=125)
    totals = people.population.sum(axis=1)[[2020 - 1850, 2060 - 1850]]
    assert totals == pytest.approx([332_554_929, 403_696_936], rel=1e-8)


@pytest.mark.parametrize(("step", "typical", "largest"), [(1, 0.005, 0.04), (5, 0.015, 0.08)])
def test_splitting_recovers_the_single_ages_of_the_us(step, typical, largest, region):
    truth = np.loadtxt(sample("ogcore/*population*"), delimiter=",", skiprows=1)[:, 2]
    truth, starts = truth.reshape(80, 100)[:76], np.arange(0, 100, 5)
    survival = region().between(2020, 2095).survival[:, :100]
    groups = np.add.reduceat(truth, starts, axis=1)[::step]
    split = single_age_population(groups, starts, np.arange(0, 76, step), survival)
    errors = (split / truth - 1)[:, :90]
    assert errors.std() < typical and abs(errors).max() < largest
