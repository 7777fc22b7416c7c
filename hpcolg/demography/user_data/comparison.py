"""Compare a user's figures with the UN's, and say what would explain a large gap.

Gaps are logs of ratios. Each tolerance lies below the gap that one sex alone would give, and
widens with the horizon, since projections differ.
"""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.bundle import FIRST_PROJECTED, YEARS, un_demography
from hpcolg.demography.countries import all_countries
from hpcolg.demography.readers.arrays import ValueArrays
from hpcolg.demography.splitting import OLDEST
from hpcolg.demography.tables import log_hazards
from hpcolg.demography.user_data.series import AgeSeries

POPULATION, FERTILITY, MORTALITY = "population", "fertility", "mortality"
# Up to the first projected year, and more for each year after it.
_TOLERANCES = {POPULATION: (0.15, 0.006), MORTALITY: (0.15, 0.006), FERTILITY: (0.3, 0.008)}
# The UN's death rates are of both sexes, leave out the pandemic, and may be the subregion's.
_MEN_OVER_ALL, _ONE_SEX, _PANDEMIC, _SUBREGION_RATES = 0.25, 0.2, 0.2, 0.5
_PANDEMIC_YEARS = (2020, 2021, 2022)
# A few ages differ more than their total does, and so do the UN's rounded counts of few people.
_FEW_AGES, _OF_FEW_AGES, _ROUNDING = 20, 0.15, 3000
# Here the sexes differ most, and deaths are many enough to be regular.
_COMPARED_AGES, _OLDEST_COMPARED = (40, 89), 94
# One year of rates can be unusual, but not by this much.
_OUTLIER = np.log(4)
# The first years of a projection are the most informative, before the tolerance has widened.
_EARLY_YEARS = 10
# Migration seldom adds or takes this share in one year, and a little more in each further one.
_JUMP, _JUMP_A_YEAR, _JUMP_WITHOUT_UN = 0.04, 0.015, 0.1
_TERRITORY = (
    "Births, deaths and migration hardly explain that. If the territory or the unit changes there, "
    "set years to one side of it."
)


class UnComparison:
    """Sums by year of some values and of the UN's at the same ages. They may come in pieces.

    `measure` is one of a data file's, and `countries` are rows of the bundle.
    """

    def __init__(self, measure: str, sex: str, countries: tuple[int, ...]) -> None:
        self.measure, self.sex, self.countries = measure, sex, countries
        self.kind = measure if measure in (POPULATION, FERTILITY) else MORTALITY
        self.own, self.un, self.weight, self.ages, self.by_cohort = np.zeros((5, len(YEARS)))

    def add(self, years: Ints, ages: Ints, values: Floats) -> None:
        """`years` and `ages` are `[value, low | high]`."""
        row, (low, high) = years.sum(axis=1) // 2 - YEARS[0], ages.T
        oldest = _OLDEST_COMPARED if self.kind == MORTALITY else OLDEST
        kept = (row >= 0) & (row < len(YEARS)) & (low <= oldest)
        if self.kind == MORTALITY:
            certain = values >= 1 if self.measure != "death_rate" else False
            kept &= (high <= OLDEST) & (values > 0) & ~np.asarray(certain)
        row, low, values = row[kept], low[kept], values[kept]
        stop = high[kept].clip(max=OLDEST) + 1
        un, width = un_demography(self.countries), stop - low

        def summed(table: Floats | None, rows: Ints) -> Floats:
            assert table is not None
            below = np.insert(table.cumsum(axis=1), 0, 0.0, axis=1)
            return np.asarray(below[rows, stop] - below[rows, low])

        weight = by_cohort = np.ones(len(row))
        if self.kind == POPULATION:
            theirs = summed(un.population, row) * (1 if self.sex == "both" else 0.5)
        elif self.kind == FERTILITY:
            width = width.clip(max=5)
            values, theirs = values * width, summed(un.fertility, row)
        else:
            hazards = np.exp(log_hazards(un.survival))
            weight = np.where((low >= _COMPARED_AGES[0]) & (low <= _COMPARED_AGES[1]), width, 1e-6)
            theirs = np.log(summed(hazards, row))
            by_cohort = np.log(summed(hazards, (row + low).clip(max=len(YEARS) - 1)))
            alive = 1 - values if self.measure == "death_probability" else values
            values = np.log(values * width) if self.measure == "death_rate" else log_hazards(alive)
            width = width * (weight > 1e-6)
        for total, part in [
            (self.own, values * weight),
            (self.un, theirs * weight),
            (self.weight, weight),
            (self.ages, width),
            (self.by_cohort, by_cohort * weight),
        ]:
            total += np.bincount(row, part, len(YEARS))

    def warnings(self) -> Iterator[str]:
        """Warnings on the level of the values, and on any jump in a population."""
        given = self.weight > 0
        if self.kind != MORTALITY:
            given &= (self.own > 0) & (self.un > 0)
        if not given.any():
            return
        years, own, un = YEARS[given], self.own[given], self.un[given]
        gaps = (own - un) / self.weight[given] if self.kind == MORTALITY else np.log(own / un)
        if self.kind == MORTALITY:
            gaps -= _MEN_OVER_ALL * {"male": 1, "female": -1}.get(self.sex, 0)
        tolerance = self._tolerance(given)
        is_out = abs(gaps) > tolerance
        # War and pandemics move single years of rates, but a count is wrong at once.
        is_near = years <= max(years[0], FIRST_PROJECTED) + _EARLY_YEARS
        if self.kind != POPULATION and max(is_out.mean(), is_out[is_near].mean()) <= 0.5:
            is_out &= abs(gaps) > _OUTLIER + tolerance
        if is_out.any():
            at = int(np.argmax(is_out * abs(gaps) / tolerance))
            yield self._level(years[is_out], years[at], gaps[at], self._cause(gaps, at, given))
        if self.kind == POPULATION:
            steps = np.diff(years)
            allowed = _JUMP + _JUMP_A_YEAR * steps + _ROUNDING / un[1:]
            allowed += _OF_FEW_AGES * (self.ages[given][1:] < _FEW_AGES)
            is_jump = (abs(np.diff(gaps)) > allowed) & (np.diff(self.ages[given]) == 0)
            yield from _jump(years, own, is_jump, ", and the UN's by {:+.0%}", un)

    def _tolerance(self, given: np.ndarray) -> Floats:
        now, a_year = _TOLERANCES[self.kind]
        tolerance = now + a_year * (YEARS - FIRST_PROJECTED).clip(min=0)
        tolerance += _OF_FEW_AGES * (self.ages < _FEW_AGES)
        if self.kind != FERTILITY:
            tolerance += _ONE_SEX * (self.sex != "both")
        if self.kind == POPULATION:
            tolerance += _ROUNDING / self.un.clip(min=_ROUNDING)
        if self.kind == MORTALITY:
            is_borrowed = all(all_countries()[row].mortality != "own" for row in self.countries)
            tolerance += _PANDEMIC * np.isin(YEARS, _PANDEMIC_YEARS)
            tolerance += _SUBREGION_RATES * (is_borrowed | (self.ages == 0))
        return np.asarray(tolerance[given])

    def _level(self, out: Ints, year: int, gap: float, cause: str) -> str:
        codes = [all_countries()[row].iso3 for row in self.countries]
        place = "the world" if len(codes) == len(all_countries()) else ", ".join(codes[:4])
        place += " and the others" * (4 < len(codes) < len(all_countries()))
        of_sex = f" of {self.sex}s" if self.sex in ("male", "female") else ""
        subject = {
            POPULATION: f"the population{of_sex} is",
            MORTALITY: f"the death rates{of_sex} are",
            FERTILITY: "fertility is",
        }[self.kind]
        span = f", and far from it in {len(out)} years of {out[0]}-{out[-1]}" * (len(out) > 1)
        times = f"{np.exp(gap):.3g}" if gap < 6 else f"{np.exp(gap):,.0f}"
        return f"in {year}, {subject} {times} times the UN's figure for {place}{span}. {cause}"

    def _cause(self, gaps: Floats, at: int, given: np.ndarray) -> str:
        gap, powers = gaps[at], gaps[at] / np.log(10)
        if abs(powers) > 0.8 and abs(powers - round(powers)) < (0.25 if abs(powers) < 1.5 else 0.5):
            return "The unit is probably wrong. Set unit, or scale."
        if self.kind == POPULATION:
            if abs(gap + np.log(2)) < 0.2 and self.sex == "both":
                return "It is probably of one sex only. Add the other, or set labels or columns."
            if abs(gap - np.log(2)) < 0.2:
                return "The sexes are probably mixed up with their total. Set labels or columns."
            part = "only a part of the country or of its people" if gap < 0 else "a larger area"
            return f"It may cover {part}, or be of another measure. Check location and select."
        if self.kind == FERTILITY:
            if abs(gap - np.log(5)) < 0.3:
                return "The rates are probably sums over five ages. Set scale to divide them."
            return "It may be by year of birth, per person of both sexes, or of another place."
        as_cohorts = (self.own - self.by_cohort)[given] / self.weight[given]
        offsets = _MEN_OVER_ALL * np.array([0, 1, -1])
        by_cohort, by_period = (
            np.median(abs(each[:, None] - offsets), axis=0).min() for each in (as_cohorts, gaps)
        )
        if gap < 0 and by_cohort < min(by_period, _MEN_OVER_ALL):
            return "Its years are probably years of birth. Use the period table."
        if abs(gap) < 3 * _MEN_OVER_ALL and self.sex == "both":
            sex = "men" if gap > 0 else "women"
            return (
                f"They are probably of one sex only ({sex}), or of a select group. Add the other "
                "sex, or set labels or columns."
            )
        return "They may be of another measure, unit, sex or place. Check these keys."


def series_warnings(
    role: str, series: AgeSeries, found: list[ValueArrays], region: tuple[int, ...]
) -> Iterator[str]:
    """What may be wrong with a series made from the values `found`. `region` has bundle rows."""
    measure = "survival" if role == "mortality" else role
    years, values = series.years, series.values
    if measure == POPULATION:
        # Interpolation would spread a jump over several years.
        is_given = np.isin(years, np.concatenate([np.unique(cells.years) for cells in found]))
        years, values = years[is_given], values[is_given]
    if countries := _countries(found, region):
        compared = UnComparison(measure, "both", countries)
        row, age = np.nonzero(values > 0)
        spans = [np.column_stack([each, each]) for each in (years[row], series.youngest + age)]
        compared.add(spans[0], spans[1], values[row, age])
        yield from compared.warnings()
    # The UN's first and last year are included, so that no step is missed.
    for part in [years <= YEARS[0], years >= YEARS[-1]] if countries else [years >= 0]:
        if measure == POPULATION:
            yield from _jumps_without_un(years[part], values[part].sum(axis=1))
        elif measure != FERTILITY and not countries:
            yield from _beyond_any_country(years, series.youngest, values)


def _countries(found: list[ValueArrays], region: tuple[int, ...]) -> tuple[int, ...]:
    """The countries that the files name, or else the region's, or else that of a title."""
    named = {cells.country for cells in found if cells.place}
    titled = {cells.country_in_title for cells in found if not cells.place}
    if None in named or not named:
        named = set(region) or (titled if len(titled - {None}) == 1 else set())
    return tuple(sorted(row for row in named if row is not None))


def _jump(
    years: Ints, totals: Floats, is_jump: np.ndarray, aside: str, other: Floats
) -> Iterator[str]:
    if is_jump.any():
        growth = totals[1:] / totals[:-1] - 1
        at = int(np.argmax(is_jump * abs(growth - (other[1:] / other[:-1] - 1))))
        yield (
            f"from {years[at]} to {years[at + 1]}, the population jumps by {growth[at]:+.0%} "
            f"({totals[at + 1] - totals[at]:+,.0f} persons)"
            f"{aside.format(other[at + 1] / other[at] - 1)}. {_TERRITORY}"
        )


def _jumps_without_un(years: Ints, totals: Floats) -> Iterator[str]:
    """Warn of a change in population far from those of the nearest years, without UN data."""
    if len(years) < 3 or totals.min() <= 0:
        return
    steps = np.diff(years)
    growth = np.diff(np.log(totals)) / steps
    nearest = np.lib.stride_tricks.sliding_window_view(np.pad(growth, 2, mode="reflect"), 5)
    usual = np.median(nearest, axis=1)
    is_jump = abs(growth - usual) * steps > _JUMP_WITHOUT_UN + _JUMP_A_YEAR * (steps - 1)
    trend = np.exp(np.append(0.0, (usual * steps).cumsum()))
    yield from _jump(years, totals, is_jump, ", where {:+.0%} is usual", trend)


def _beyond_any_country(years: Ints, youngest: int, survival: Floats) -> Iterator[str]:
    """Warn if survival `[year, age]` is at a level that no country has ever had."""
    ages = youngest + np.arange(survival.shape[1])
    telling = (ages >= 50) & (ages < 80)
    hazards = np.exp(log_hazards(survival[:, telling]))
    # A model may well do without death.
    if not telling.any() or (hazards < 1e-9).any():
        return
    # Gompertz's law with about the world's mortality: 2% at 65, doubling every eight years.
    times = np.exp(np.log(hazards / (0.02 * 2 ** ((ages[telling] - 65) / 8))).mean(axis=1))
    if (is_out := (times > 8) | (times < 0.02)).any():
        at = int(np.argmax(is_out))
        yield (
            f"in {years[at]}, the death rates are {times[at]:.3g} times those usual at ages 50-79. "
            "The unit may be wrong, or survival may count from birth. Check unit and measure."
        )


def date_note(date: str | None) -> str | None:
    """What to say of persons who are counted on another day than the UN's."""
    if date in (None, "1 July", "30 June"):
        return None
    return (
        f"the counts are of {date}, and the UN's of 1 July. Each stands for its own calendar year, "
        "and is not moved by the half year between them."
    )
