"""One plan of a tile: lay out what it takes as given, and follow it forward once it is solved.

Tables are `[type, age, year]`. A table with one type serves all types, and one with WIDTH equal
columns serves all years. The rows of the other arrays are named in `layout`.
"""

import math

from hpcolg.arrays import Floats
from hpcolg.households.contract import FULL_WORKER_HOURS
from hpcolg.households.shooting.jit import inlined, kernel
from hpcolg.households.shooting.lanes import (
    Lanes,
    Mask,
    any_lane,
    lanes,
    larger,
    load,
    prefetch,
    smaller,
    store,
    where,
)
from hpcolg.households.shooting.layout import (
    WIDTH,
    ByAge,
    ByYear,
    Life,
    Sum,
    Trait,
)
from hpcolg.households.shooting.newton import benefit, choice, labour
from hpcolg.households.shooting.vector_math import exp, log

# What a retiree whose debt is written off keeps, as a share of that debt. Utility must stay finite.
_LEFT_TO_DEBTORS = 1e-9


@inlined
def _read(table: Floats, kind: int, age: int, year: int) -> Lanes:
    return load(table, (min(kind, table.shape[0] - 1), age, year if table.shape[2] > WIDTH else 0))


@inlined
def _fetch(table: Floats, kind: int, age: int, year: int) -> None:
    if table.shape[2] > WIDTH:
        prefetch(table, (min(kind, table.shape[0] - 1), age, year + WIDTH // 2 - 1))
        prefetch(table, (min(kind, table.shape[0] - 1), age, year + WIDTH - 1))


@inlined
def _add(sums: Floats, row: int, at: int, amount: Lanes) -> None:
    if sums.size:
        store(sums, (row, at), load(sums, (row, at)) + amount)


@inlined
def _drawing(state: Floats, age: int) -> Lanes:
    """The part of the year in which a pension is drawn."""
    return smaller(larger(age + 1.0 - load(state, (Trait.CLAIMING,)), 0.0), 1.0)


@inlined
def _fixed_pension(state: Floats, paths: Floats, age: int, year: int) -> Lanes:
    """What further earnings do not change, after tax, in a detailed batch."""
    pension = load(paths, (ByYear.FLAT_PENSION, year)) * load(state, (Trait.FLAT_PAID,))
    pension += load(paths, (ByYear.OLD_FLAT_PENSION, year)) * load(state, (Trait.OLD_FLAT_CLAIM,))
    pension += load(paths, (ByYear.OLD_PAYOUT, year)) * load(state, (Trait.OLD_CLAIM,))
    return pension * _drawing(state, age)


@kernel
def set_out(
    tile: Floats,
    state: Floats,
    kind: int,
    cohort: int,
    paths: Floats,
    tables: tuple[Floats, Floats, Floats, Floats],
    accrual_weights: Floats,
    detailed: bool,
    legacy: Floats,
    generation_gap: int,
    chooses: bool,
    sigma: float,
    phi: float,
) -> None:
    """Lay out by age what the tile's cohorts take as given."""
    log_survival, log_size_weight, people, dead = tables
    ages, log_phi, per_gamma = tile.shape[0], math.log(phi), 1 / (phi * (1 - sigma) - 1)
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    log_weight = log_compound = lump_sums = annuity = old_age = lanes(0.0)
    price = lanes(1.0)
    for age in range(ages):
        year = cohort + age
        # Each age is on another page of these tables, so the processor cannot foresee the reads.
        _fetch(people, kind, age, year)
        _fetch(dead, kind, age, year)
        _fetch(log_survival, kind, age, year + WIDTH)
        planned, retired = start <= age, retirement <= age
        gross, discount = load(paths, (ByYear.RETURN, year)), load(paths, (ByYear.DISCOUNT, year))
        store(tile, (age, ByAge.DISCOUNT), discount)
        income = load(paths, (ByYear.INCOME, year))
        if detailed:
            income += _fixed_pension(state, paths, age, year)
        else:
            income += where(retired, load(paths, (ByYear.FLAT_PENSION, year)), 0.0)
        income += where(start == age, load(state, (Trait.GRANT,)), 0.0)
        if generation_gap:
            heirs = _read(people, kind, age, year)
            if age + generation_gap < ages:
                income += gross * load(legacy, (age + generation_gap,)) / heirs
            if age < generation_gap:
                # Too young to have adult children, the dead leave their assets to their cohort.
                shared = 1.0 + _read(dead, kind, age, year) / heirs
                gross *= shared
                discount = 1.0 / gross
                if chooses:
                    # Plans are compared by utility, so each must be the best under its own budget.
                    log_compound += log(shared)
                    store(tile, (age, ByAge.DISCOUNT), discount)
        price = where(start < age, price * discount, 1.0)
        lump_sums += where(planned, price * income, 0.0)
        lump_sums += where(start == age, gross * load(state, (Trait.SAVINGS,)), 0.0)

        log_compound += load(paths, (ByYear.LOG_RETURN, year))
        weight = log_weight + _read(log_size_weight, kind, age, year)
        euler = log_phi + weight + log_compound
        log_weight += load(paths, (ByYear.LOG_PATIENCE, year)) + _read(
            log_survival, kind, age, year
        )
        if any_lane(retired):
            consumption = exp(euler * -per_gamma)
            old_age += where(planned & retired, price * consumption, 0.0)
            store(tile, (age, ByAge.OLD_AGE), consumption)

        wage = load(paths, (ByYear.NET_WAGE, year))
        store(tile, (age, ByAge.RETURN), gross)
        store(tile, (age, ByAge.PRICE), price)
        store(tile, (age, ByAge.EULER), euler)
        store(tile, (age, ByAge.LOG_WEIGHT), weight)
        store(tile, (age, ByAge.NET_WAGE), wage)
        store(tile, (age, ByAge.INCOME), income)
        if accrual_weights.size:
            counts = planned & ~retired & (load(state, (Trait.FIRST_ACCRUAL,)) <= age)
            accrual = accrual_weights[age] * load(paths, (ByYear.ACCRUAL, year))
            payout = load(paths, (ByYear.PAYOUT, year)) * load(state, (Trait.CLAIM,))
            if detailed:
                accrual *= load(state, (Trait.POINT_SCALE,))
                payout *= _drawing(state, age)
            payout = where(planned & retired, payout, 0.0)
            annuity += price * payout
            store(tile, (age, ByAge.ACCRUAL), where(counts, accrual, 0.0))
            store(tile, (age, ByAge.PAYOUT), payout)
        else:
            store(tile, (age, ByAge.MARGIN), wage)
            store(tile, (age, ByAge.PAY), wage * price)
    lump_sums -= annuity * load(state, (Trait.SETTLED,))
    store(state, (Trait.LUMP_SUMS,), lump_sums)
    store(state, (Trait.WEALTH,), lump_sums)
    store(state, (Trait.ANNUITY,), annuity)
    store(state, (Trait.OLD_AGE,), old_age)


@kernel
def write_off(tile: Floats, state: Floats, schedule: Floats) -> None:
    """Forgive the debt that a retiree who plans anew could not repay even by consuming nothing.

    The very old borrow against their whole pension, so a small surprise can ruin them.
    """
    start = load(state, (Trait.START,))
    retired = (start > 0.0) & (start >= load(state, (Trait.RETIREMENT,))) & (start < tile.shape[0])
    forgiven = lanes(0.0)
    if any_lane(retired):
        gross, lump_sums = lanes(1.0), load(state, (Trait.LUMP_SUMS,))
        for age in range(tile.shape[0]):
            gross = where(start == age, load(tile, (age, ByAge.RETURN)), gross)
        savings, means = load(state, (Trait.SAVINGS,)), lump_sums
        if schedule.shape[0]:
            means += load(state, (Trait.ANNUITY,)) * benefit(load(state, (Trait.POINTS,)), schedule)
        short = -_LEFT_TO_DEBTORS * savings - means
        forgiven = where(retired & (savings < 0.0) & (short > 0.0), short / gross, 0.0)
        store(state, (Trait.SAVINGS,), savings + forgiven)
        store(state, (Trait.LUMP_SUMS,), lump_sums + gross * forgiven)
        store(state, (Trait.WEALTH,), lump_sums + gross * forgiven)
    store(state, (Trait.WRITE_OFF,), forgiven)


@kernel
def impose_training(
    tile: Floats, state: Floats, kind: int, cohort: int, training: Floats, given: Floats
) -> None:
    """Write training, and the human capital that it or a `given` table makes, into the tile."""
    h, start = load(state, (Trait.HUMAN_CAPITAL,)), load(state, (Trait.START,))
    xi, psi = load(state, (Trait.XI,)), load(state, (Trait.PSI,))
    for age in range(tile.shape[0]):
        e = _read(training, kind, age, cohort + age)
        if given.size:
            h = _read(given, kind, age, cohort + age)
        for derivative in range(3):
            store(
                tile, (age, ByAge.HUMAN_CAPITAL + derivative), h if derivative == 0 else lanes(0.0)
            )
            store(tile, (age, ByAge.TRAINING + derivative), e if derivative == 0 else lanes(0.0))
        grown = (1.0 - load(state, (Trait.DEPRECIATION,))) * h + xi * exp(psi * log(e * h))
        h = where(start <= age, grown, h)


@inlined
def note(record: Floats, index: tuple[int, ...], mask: Mask, value: Lanes) -> None:
    """Write into a record, for the lanes of a mask alone."""
    store(record, index, where(mask, value, load(record, index)))


@kernel
def live(
    tile: Floats,
    state: Floats,
    kind: int,
    group: int,
    cohort: int,
    paths: Floats,
    tables: tuple[Floats, Floats, Floats, Floats],
    schedule: Floats,
    detailed: bool,
    legacy: Floats,
    sigma: float,
    phi: float,
    with_utility: bool,
    is_part: bool,
    sums: Floats,
    record: Floats,
) -> None:
    """Follow the solved plans forward through the budget, and aggregate them.

    The sums of a plan that `is_part` of its cohort go by age and lane, to be weighted later.
    An empty `sums` means that none are wanted.
    """
    _, _, people, dead = tables
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    savings, points = load(state, (Trait.SAVINGS,)), load(state, (Trait.POINTS,))
    kept, idle = 1.0 - load(state, (Trait.DEPRECIATION,)), load(state, (Trait.HUMAN_CAPITAL,))
    per_gamma, step = 1 / (phi * (1 - sigma) - 1), load(state, (Trait.STEP_LAMBDA,))
    old_age_scale = exp((load(state, (Trait.LOG_LAMBDA,)) - step) * per_gamma)
    old_age_scale *= 1.0 + step * per_gamma
    linked, any_forgiven = schedule.shape[0] > 0, any_lane(load(state, (Trait.WRITE_OFF,)) > 0.0)
    entitlement = benefit(load(state, (Trait.FINAL_POINTS,)), schedule)
    paid, point_index = entitlement - load(state, (Trait.SETTLED,)), lanes(1.0)
    utility = total_weight = lanes(0.0)
    priced = paths.shape[0] > ByYear.GOODS
    for age in range(tile.shape[0]):
        year = cohort + age
        at = age * WIDTH if is_part else year
        planned = start <= age
        if not (sums.size or any_lane(planned)):
            continue
        working = planned & (retirement > age)
        living = where(planned, _read(people, kind, age, year), 0.0)
        estates = where(planned, _read(dead, kind, age, year), 0.0) * savings
        if any_forgiven and age > 0:
            # The loss falls on those who share the year's bequests.
            debtors = _read(people, kind, age - 1, year - 1)
            estates -= where(start == age, debtors * load(state, (Trait.WRITE_OFF,)), 0.0)
        _add(sums, Sum.SAVINGS, at, living * savings)
        _add(sums, Sum.ESTATES, at, estates)
        if legacy.size and not is_part:
            store(legacy, (age,), estates)

        h, c = idle, load(tile, (age, ByAge.OLD_AGE)) * old_age_scale
        hours = effective = e = pension = lanes(0.0)
        if any_lane(working):
            h = where(working, choice(tile, state, age, ByAge.HUMAN_CAPITAL), h)
            c = where(working, choice(tile, state, age, ByAge.CONSUMPTION), c)
            hours = where(working, larger(choice(tile, state, age, ByAge.HOURS), 0.0), 0.0)
            effective = where(working, labour(tile, state, age), 0.0)
            if with_utility or record.size:
                e = where(working, larger(choice(tile, state, age, ByAge.TRAINING), 0.0), 0.0)
            _add(sums, Sum.LABOUR, at, living * effective)
            _add(sums, Sum.HOURS, at, living * hours)
        if priced:
            _add(sums, Sum.EXPENDITURE, at, where(planned, living * c, 0.0))
        claimants = living * _drawing(state, age) if detailed else living
        if linked:
            pension = where(planned & ~working, load(tile, (age, ByAge.PAYOUT)) * paid, 0.0)
            claim = where(planned & ~working, load(state, (Trait.CLAIM,)) * entitlement, 0.0)
            _add(sums, Sum.CLAIMS, at, claimants * claim)
            _add(sums, Sum.WORKERS, at, living * smaller(hours * (1 / FULL_WORKER_HOURS), 1.0))
        flat = lanes(0.0)
        if detailed and any_lane(~working):
            flat = where(planned, _fixed_pension(state, paths, age, year), 0.0)
            _add(sums, Sum.RETIREES, at, where(working, 0.0, living))
            _add(sums, Sum.CLAIMANTS, at, claimants)
            _add(sums, Sum.FLAT_CLAIMS, at, claimants * load(state, (Trait.FLAT_CLAIM,)))
            _add(sums, Sum.PENSIONS, at, living * (pension + flat))
        income = load(tile, (age, ByAge.INCOME)) + load(tile, (age, ByAge.RETURN)) * savings

        if record.size:
            goods = c * load(paths, (ByYear.GOODS, year)) if priced else c
            note(record, (group, Life.CONSUMPTION, age, year), planned, goods)
            note(record, (group, Life.HOURS, age, year), planned, hours)
            note(record, (group, Life.TRAINING, age, year), planned, e)
            note(record, (group, Life.HUMAN_CAPITAL, age, year), planned, h)
            note(record, (group, Life.SAVINGS, age, year), planned, savings)
        if record.shape[1] > Life.PENSION:
            shown = points
            if detailed:
                # Recorded points follow their index until the year of the claim.
                unclaimed = load(state, (Trait.CLAIMING,)) >= age
                point_index = where(unclaimed, load(paths, (ByYear.POINT_INDEX, year)), point_index)
                shown = points * point_index / load(state, (Trait.POINT_SCALE,))
            else:
                flat = where(working, 0.0, load(paths, (ByYear.FLAT_PENSION, year)))
            general = (
                load(paths, (ByYear.INCOME, year)) + load(paths, (ByYear.RETURN, year)) * savings
            )
            general += where(start == age, load(state, (Trait.GRANT,)), 0.0)
            inherited = income - general - flat if legacy.size else lanes(0.0)
            margin = where(working, load(tile, (age, ByAge.MARGIN)), 0.0)
            note(record, (group, Life.PENSION, age, year), planned, pension + flat)
            note(record, (group, Life.INHERITANCE, age, year), planned, inherited)
            note(record, (group, Life.POINTS, age, year), planned, shown)
            note(record, (group, Life.MARGIN, age, year), planned, margin)
            if linked:
                points += load(tile, (age, ByAge.ACCRUAL)) * effective
        if with_utility:
            log_bundle, log_weight = phi * log(c), load(tile, (age, ByAge.LOG_WEIGHT))
            if any_lane(working):
                log_bundle += (1 - phi) * log(1.0 - hours - e)
            if sigma == 1:
                weight = where(planned, exp(log_weight), 0.0)
                utility += where(planned, weight * log_bundle, 0.0)
                total_weight += weight
            else:
                utility += where(planned, exp((1 - sigma) * log_bundle + log_weight), 0.0)

        earnings = load(tile, (age, ByAge.NET_WAGE)) * effective
        savings = where(planned, income + pension + earnings - c, savings)
        idle = where(planned, kept * h, idle)
        if record.size and any_lane((retirement == age + 1) & (e > 0.0)):
            # Only training that is imposed goes on in the last working year.
            learnt = exp(load(state, (Trait.PSI,)) * log(e * h)) * load(state, (Trait.XI,))
            idle += where(e > 0.0, learnt, 0.0)
    store(state, (Trait.UTILITY,), utility if sigma == 1 else utility / (1 - sigma))
    store(state, (Trait.WEIGHT,), total_weight)
