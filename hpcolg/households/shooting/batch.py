"""One pass over a list of tiles: solve each of their plans, and add them to the yearly sums."""

import math

from hpcolg.arrays import Floats, Ints
from hpcolg.households.shooting.jit import kernel
from hpcolg.households.shooting.lanes import Lanes, any_lane, lanes, load, store, where
from hpcolg.households.shooting.layout import WIDTH, ByYear, Life, Sum, Trait
from hpcolg.households.shooting.life import impose_training, live, note, set_out, write_off
from hpcolg.households.shooting.newton import solve_tile
from hpcolg.households.shooting.vector_math import exp


@kernel
def _value(own: Floats, cohort: int) -> float:
    """Of a plan with the traits `own[Trait, cohort]`, in units of the taste shocks' scale."""
    utility = own[Trait.UTILITY, cohort] * own[Trait.UTILITY_UNIT, cohort]
    return float((utility - own[Trait.WORK_COST, cohort]) / own[Trait.TASTE_SCALE, cohort])


@kernel
def _choose(groups: Floats, cohort: int) -> None:
    """The logit shares of an entering cohort, in one type's `groups[plan, Trait, cohort]`."""
    best, total = -math.inf, 0.0
    for plan in range(len(groups)):
        best = max(best, _value(groups[plan], cohort))
    for plan in range(len(groups)):
        total += math.exp(_value(groups[plan], cohort) - best)
    for plan in range(len(groups)):
        own = groups[plan]
        own[Trait.LOG_SHARE, cohort] = log_share = _value(own, cohort) - best - math.log(total)
        own[Trait.TASTE_GAIN, cohort] = -own[Trait.TASTE_SCALE, cohort] * log_share


@kernel
def _mix(
    groups: Floats, cohort: int, count: int, parts: Floats, legacy: Floats, sums: Floats
) -> None:
    """Add the plans' own sums `parts[plan, Sum, age and lane]` by their shares, and clear them."""
    shares = Sum.GRANTS  # a row that the kernels do not sum
    for plan in range(len(groups)):
        store(parts, (plan, shares), lanes(0.0))
        for lane in range(count):
            parts[plan, shares, lane] = math.exp(groups[plan, Trait.LOG_SHARE, cohort + lane])
    for row in range(shares):
        for age in range(parts.shape[2] // WIDTH):
            mean = lanes(0.0)
            for plan in range(len(groups)):
                mean += load(parts, (plan, shares)) * load(parts, (plan, row, age * WIDTH))
                store(parts, (plan, row, age * WIDTH), lanes(0.0))
            store(sums, (row, cohort + age), load(sums, (row, cohort + age)) + mean)
            if row == Sum.ESTATES and legacy.size:
                store(legacy, (age,), mean)


@kernel
def _record_choice(groups: Floats, cohort: int, start: Lanes, lives: Floats) -> None:
    """Into one type's `lives[plan, Life, age, year]`."""
    for plan in range(len(groups)):
        own, life = groups[plan], lives[plan]
        log_share = load(own, (Trait.LOG_SHARE, cohort))
        share = exp(log_share)
        for age in range(lives.shape[2]):
            planned, year = start <= age, cohort + age
            gain = where(start == age, load(own, (Trait.TASTE_GAIN, cohort)), 0.0)
            note(life, (Life.SHARE, age, year), planned, share)
            note(life, (Life.LOG_SHARE, age, year), planned, log_share)
            note(life, (Life.TASTE_GAIN, age, year), planned, gain)
            note(life, (Life.OLD_POINTS, age, year), planned, load(own, (Trait.OLD_POINTS, cohort)))
            settled = load(own, (Trait.SETTLED_POINTS, cohort))
            note(life, (Life.SETTLED_POINTS, age, year), planned, settled)


def solve_batch(
    tiles: Ints,
    traits: Floats,
    paths: Floats,
    log_survival: Floats,
    log_size_weight: Floats,
    people: Floats,
    dead: Floats,
    training: Floats,
    human_capital: Floats,
    accrual_weights: Floats,
    schedule: Floats,
    generation_gap: int,
    sigma: float,
    phi: float,
    brent: bool,
    detailed: bool,
    chooses: bool,
    first_plan: int,
    end_plan: int,
    mixes: bool,
    precision: float,
    with_utility: bool,
    premiums: Floats,
    legacies: Floats,
    tile: Floats,
    state: Floats,
    parts: Floats,
    sums: Floats,
    record: Floats,
) -> int:
    """Solve some plans of `tiles[n] = (type, first cohort, cohorts, lineage)`, in order.

    An empty `training` means that it is chosen, an empty `human_capital` that it follows from
    training, an empty `schedule` that pensions do not depend on earnings, and an empty `record`
    that only the sums are wanted. With a `generation_gap`, each tile inherits `legacies[lineage,
    age, lane]` from the last tile of its lineage. A plan that starts past the last age is left out.
    Several plans reach the sums and legacies only if the batch `mixes` them.

    Returns the first year whose terms allow no plan, or else the first cohort without one, or -1.
    """
    for year in range(paths.shape[1]):
        gross, wage = paths[ByYear.RETURN, year], paths[ByYear.NET_WAGE, year]
        flat, payout = paths[ByYear.FLAT_PENSION, year], paths[ByYear.PAYOUT, year]
        if not (gross > 0.0 and wage > 0.0 and flat >= 0.0 and payout >= 0.0):
            return year
        paths[ByYear.DISCOUNT, year] = 1.0 / gross
    tables = (log_survival, log_size_weight, people, dead)
    fixed, ages, plans = training.size > 0, tile.shape[0], premiums.shape[1]
    for n in range(tiles.shape[0]):
        kind, cohort, count = tiles[n, 0], tiles[n, 1], tiles[n, 2]
        legacy = legacies[tiles[n, 3]]
        for plan in range(first_plan, end_plan):
            group = kind * plans + plan
            for row in range(Trait.SHOTS + 1):
                if detailed or not Trait.CLAIM < row < Trait.LOG_LAMBDA:
                    store(state, (row,), load(traits, (group, row, cohort)))
            for lane in range(count, WIDTH):
                state[Trait.START, lane] = ages
            planned = load(state, (Trait.START,)) < ages
            if not any_lane(planned):
                continue
            store(state, (Trait.LOG_LAMBDA,), where(planned, load(state, (Trait.LOG_LAMBDA,)), 0.0))

            set_out(
                tile, state, kind, cohort, paths, tables, accrual_weights, detailed, legacy,
                generation_gap, chooses, sigma, phi,
            )  # fmt: skip
            write_off(tile, state, schedule)
            if fixed:
                impose_training(tile, state, kind, cohort, training, human_capital)
            premium = premiums[n, plan]
            failed = solve_tile(tile, state, premium, schedule, sigma, phi, fixed, brent, precision)
            if failed >= 0:
                return cohort + failed
            own = sums if plans == 1 else parts[plan] if mixes else sums[:0]
            live(
                tile, state, kind, group, cohort, paths, tables, schedule, detailed, legacy,
                sigma, phi, with_utility or chooses, plans > 1, own, record,
            )  # fmt: skip
            for row in range(Trait.LOG_LAMBDA, Trait.SHOTS + 1):
                at = group, row, cohort
                store(traits, at, where(planned, load(state, (row,)), load(traits, at)))
        if plans > 1 and mixes:
            groups = traits[kind * plans : (kind + 1) * plans]
            for each in range(cohort, cohort + count * chooses):
                if groups[0, Trait.START, each] == 0:
                    _choose(groups, each)
            if chooses and record.size:
                start = load(state, (Trait.START,))
                _record_choice(groups, cohort, start, record[kind * plans : (kind + 1) * plans])
            _mix(groups, cohort, count, parts, legacy, sums)
    for year in range(paths.shape[1]):
        sums[Sum.SAVINGS, year] *= paths[ByYear.DEFLATOR, year]
        sums[Sum.ESTATES, year] *= paths[ByYear.DEFLATOR, year]
        if schedule.size:
            sums[Sum.CLAIMS, year] /= paths[ByYear.CLAIM_UNIT, year]
    return -1
