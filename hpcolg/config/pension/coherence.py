"""A pension's keys against one another."""

from itertools import pairwise

from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.keys import FORMULA_KEYS, FUND_KEYS, KEYS_OF_FORMULA, RATE_KEYS
from hpcolg.config.pension.parts import BalancingConfig


def coherent(pension: PensionConfig) -> PensionConfig:
    """The pension, or a ValueError if its keys contradict each other or one has no effect."""
    given = pension.model_fields_set - ({"replacement_rate_from"} if pension.deficit else set())
    if idle := sorted(given & FORMULA_KEYS - KEYS_OF_FORMULA[pension.formula]):
        raise ValueError(
            f'{idle[0]} has no effect under formula = "{pension.formula}". Remove it, or change '
            "the formula"
        )
    _check_deficit(pension)
    if pension.formula == "earnings-linked":
        _check_benefit_schedule(pension)
    elif pension.formula == "notional-accounts":
        _check_accounts(pension)
    elif pension.formula == "none":
        _check_none(pension)
    else:
        _check_rates(pension)
    if pension.balancing:
        _check_balancing(pension, pension.balancing)
    return pension


def _check_accounts(pension: PensionConfig) -> None:
    if pension.contribution_rate is None or min(pension.contribution_rate.values) == 0:
        raise ValueError("notional accounts need a contribution_rate above 0 in every year")
    if pension.revaluation and not isinstance(pension.notional_return, str):
        raise ValueError("revaluation has no effect beside a fixed notional_return. Keep one")


def _check_none(pension: PensionConfig) -> None:
    if pension.deficit == "fund" or pension.replacement_rate_from:
        raise ValueError(
            'formula = "none" has no benefits to hold from some year on. Remove '
            'replacement_rate_from, and set deficit = "government" or remove it'
        )
    if pension.contribution_rate and not pension.deficit:
        raise ValueError(
            'contribution_rate has no effect under formula = "none", where contributions pay '
            'for whatever is left. Remove it, or add deficit = "government"'
        )


def _check_balancing(pension: PensionConfig, balancing: BalancingConfig) -> None:
    year, held_from = balancing.base_year, pension.benefits_held_from
    if held_from and held_from > year + (pension.replacement_rate_held_at is not None):
        raise ValueError(
            f"balancing starts from {year}, but benefits are held only from {held_from}. Raise "
            "balancing.base_year to that year"
        )
    if pension.start_year and pension.start_year >= year:
        raise ValueError("balancing.base_year has no claims to start from. Put it after start_year")
    if pension.deficit and balancing.contribution_ceiling:
        raise ValueError(
            "balancing.contribution_ceiling has no effect beside a deficit, which holds "
            "contributions. Remove it, and state them in contribution_rate"
        )
    if pension.deficit == "fund" and pension.after_fund == "benefits" and balancing.benefit_floor:
        raise ValueError(
            'balancing.benefit_floor cannot hold under after_fund = "benefits". Remove it, or '
            'set after_fund = "contributions"'
        )


def _check_deficit(pension: PensionConfig) -> None:
    if pension.deficit != "fund" and (idle := sorted(pension.model_fields_set & FUND_KEYS)):
        raise ValueError(
            f'{idle[0]} has no effect without deficit = "fund". Set that, or remove it'
        )
    if pension.deficit and pension.start_year is not None:
        raise ValueError(
            "a deficit holds contributions, but with start_year they follow the claims as they "
            "build up. Remove deficit or start_year"
        )
    if pension.deficit and pension.contribution_rate is None:
        raise ValueError(
            "a deficit needs a contribution_rate, since otherwise contributions pay for all "
            "benefits. Add it, or remove deficit"
        )
    if pension.deficit == "fund" and pension.benefits_held_from is None:
        raise ValueError(
            'deficit = "fund" needs replacement_rate_from, the year from which the fund pays '
            "the gap. Add it"
        )


def _check_rates(pension: PensionConfig) -> None:
    given = pension.model_fields_set & (RATE_KEYS | {"contribution_rate"})
    if pension.deficit:
        if given & RATE_KEYS not in [
            {"replacement_rate"},
            {"replacement_rate", "replacement_rate_from"},
            {"replacement_rate_held_at"},
        ]:
            raise ValueError(
                "a deficit needs benefits that are held. Give replacement_rate, with or "
                "without replacement_rate_from; or else replacement_rate_held_at alone"
            )
        return
    if given not in [
        {"contribution_rate"},
        {"replacement_rate"},
        {"contribution_rate", "replacement_rate", "replacement_rate_from"},
        {"contribution_rate", "replacement_rate_held_at"},
    ]:
        named = " and ".join(sorted(given)) or "none"
        raise ValueError(
            f"one rate is held in each year, but this gives {named}. "
            "Give contribution_rate; or replacement_rate; or both with replacement_rate_from; "
            "or contribution_rate with replacement_rate_held_at. To hold both at once, add "
            "deficit. On the command line, --set KEY=unset takes a key out"
        )
    switch = pension.replacement_rate_from or pension.replacement_rate_held_at
    years = pension.contribution_rate.years if pension.contribution_rate else ()
    if switch and len(years) > 1 and years[-1] >= switch + (pension.replacement_rate is None):
        raise ValueError(
            f"contribution_rate for {years[-1]} has no effect, since the replacement rate is "
            f"held from {switch}. Remove that year"
        )


def _check_benefit_schedule(pension: PensionConfig) -> None:
    given, rates = pension.model_fields_set, pension.marginal_rates
    if len(rates) != len(pension.bend_points) + 1:
        raise ValueError(
            f"{len(pension.bend_points)} bend_points need {len(pension.bend_points) + 1} "
            f"marginal_rates, not {len(rates)}. For a flat rate, set bend_points = []"
        )
    if any(low >= high for low, high in pairwise(pension.bend_points)):
        raise ValueError("bend_points must rise from each to the next")
    if rates[0] == 0 or any(first <= then for first, then in pairwise(rates)):
        raise ValueError(
            "marginal_rates must start above 0 and fall at each bend point: with a rising "
            "rate, the first-order conditions do not find the best plan"
        )
    if {"averaging_years", "accrual_weights"} <= given:
        raise ValueError("averaging_years has no effect beside accrual_weights. Keep one")
    if {"start_year", "contribution_rate"} <= given:
        raise ValueError(
            "with start_year, contributions follow the claims as they build up. Remove "
            "contribution_rate or start_year"
        )
