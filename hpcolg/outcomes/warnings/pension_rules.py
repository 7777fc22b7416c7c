"""Pension keys that are valid, but do not do what their writer is likely to mean."""

from collections.abc import Iterator

from hpcolg.config.reform import named_keys, reform_start
from hpcolg.demography.remarks import listing
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.idle_factors import idle_balancing, idle_factors, idle_in_choice
from hpcolg.outcomes.warnings.null_reforms import changes_nothing
from hpcolg.outcomes.warnings.schedules import early_schedules, lone_years


def doubtful_rules(baseline: Solution, reform: Solution | None) -> Iterator[str]:
    """The warnings. One that many regions share, as through `region_defaults`, is given once."""
    economy, regions_of = baseline.economy, dict[tuple[str, str], list[str]]()
    for n, region in enumerate(economy.regions):
        texts = [*lone_years(economy, n), *idle_factors(economy, n, beside_used=False)]
        found = [("", f".pension{text}") for text in (*texts, *idle_balancing(economy, n))]
        found += [("", text) for text in idle_in_choice(economy, n)]
        if reform:
            found += [("reform.", f".pension{text}") for text in _of_reform(baseline, reform, n)]
        for each in found:
            regions_of.setdefault(each, []).append(region.name)
    for (prefix, text), (first, *others) in regions_of.items():
        also = f" The same goes for {listing(others, 4)}." * bool(others)
        yield f"{prefix}regions.{first}{text}{also}"


def _of_reform(baseline: Solution, reform: Solution, n: int) -> Iterator[str]:
    config, name = baseline.economy.config, baseline.economy.regions[n].name
    named, start = named_keys(config, name), reform_start(config)
    before, after = config.regions[name].pension, reform.economy.config.regions[name].pension
    old, new = baseline.economy.regions[n].pension, reform.economy.regions[n].pension
    yield from early_schedules(baseline.economy, reform.economy, n)
    if after.balancing and not before.balancing:
        yield from idle_balancing(reform.economy, n)
    inherited = None if "balancing" in named or after.deficit else after.balancing
    if (
        "contribution_rate" in named
        and after.contribution_rate
        and inherited
        and inherited.weight < 1
    ):
        yield (
            f".contribution_rate is not the rate paid after {inherited.base_year}, since the "
            'baseline\'s balancing goes on. To hold contributions, set balancing to "unset" in the '
            "reform."
        )
    switch = after.replacement_rate_from or after.replacement_rate_held_at
    if "contribution_rate" in named and after.contribution_rate and switch and not after.deficit:
        keys = ["replacement_rate", "replacement_rate_from"]
        keys = keys if after.replacement_rate else ["replacement_rate_held_at"]
        if switch < start or not named.keys() & keys:
            reach = "has no effect" if switch < start else f"holds only until {switch}"
            yield (
                f".contribution_rate {reach}, since the replacement rate is held from {switch}. To "
                f'hold contributions for good, set {" and ".join(keys)} to "unset" in the reform.'
            )
    year = after.replacement_rate_held_at
    if year and before.replacement_rate_held_at == year:
        rates = old.held_rate[-1], new.held_rate[-1]
        if f"{rates[0]:.1%}" != f"{rates[1]:.1%}":
            yield (
                f" does not keep the baseline's held replacement rate of {rates[0]:.1%}, but finds "
                f"its own in {year}, {rates[1]:.1%}, since it names replacement_rate_held_at or "
                "another formula. The gains include that change. To choose the rate, give "
                "replacement_rate and replacement_rate_from."
            )
    if named and changes_nothing(baseline.economy, reform.economy, n):
        yield (
            f" changes no rate, age or benefit from {start} on. Check the years of its schedules, "
            'which for ages are years of entry, unless they have by = "birth".'
        )
