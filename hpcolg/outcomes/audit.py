"""Check what the solver did not impose, from the life cycles and prices that a result holds."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.errors import NoEquilibriumError
from hpcolg.results.tables import Table, Variable

# An imbalance of capital shows in the goods market, times twice the capital-output ratio.
ALLOWED_PER_TOLERANCE = 200
ACCOUNTS = {
    "goods_market": ("share of output", "Output less its uses, in the region or the open world"),
    "pension_budget": ("share of output", "Contributions less pensions"),
    "terminal_assets": ("wages", "The largest assets or debts left at the last age"),
}


def region_accounts(paths: Mapping[str, Floats], lives: Mapping[str, Floats]) -> Floats:
    """`[account, year]` of one region, from its aggregates and its lives `[type, age, year]`.

    The rows are those of ACCOUNTS, then output in levels. Goods balance only when summed over a
    capital market, and need next year's capital, so they are NaN in the last year.
    """
    people, assets = lives["population"], lives["assets"]

    def total(*tables: Floats) -> Floats:
        axes = ",".join(["kat"] * len(tables))
        return np.asarray(np.einsum(f"{axes}->t", *tables))

    labour = total(people, lives["human_capital"], lives["hours"])
    wage, rate, depreciation = paths["wage"], paths["interest_rate"], paths["depreciation"]
    capital = paths["capital_intensity"] * labour
    output = wage * labour + (rate + depreciation) * capital
    # Migrants bring the assets of their cohort: those who arrive are the living and the dead, less
    # those who were there a year before.
    arrived = total(people, assets)[1:] + total(lives["deaths"], assets)[1:]
    arrived -= total(people[:, :-1, :-1], assets[:, 1:, 1:])
    invested = np.append(
        (capital[1:] - arrived) * (1.0 + paths["productivity_growth"][:-1]), np.nan
    )
    goods = output + (1.0 - depreciation) * capital - invested - total(people, lives["consumption"])

    if "pension" in lives:
        outlays, income = total(people, lives["pension"]), lives["pension"][:, -1]
        income = income + lives["inheritance"][:, -1]
    else:
        outlays, income = paths["retirees"] * paths["average_pension"], paths["average_pension"]
    left = (assets[:, -1] + paths["transfer"]) * (1.0 + rate) + income - lives["consumption"][:, -1]
    budget = paths["contribution_rate"] * wage * labour - outlays
    worst = np.take_along_axis(left, np.abs(left).argmax(axis=0)[None], axis=0)[0]
    return np.array([goods / output, budget / output, worst / wage, output * paths["productivity"]])


def audit_table(
    regions: Sequence[str], years: np.ndarray, accounts: Iterable[Floats], opens: int | None
) -> Table:
    """The `region_accounts` of all regions, with the goods market pooled once capital is."""
    *gaps, output = np.stack(list(accounts), axis=1)
    if opens is not None:
        # Capital moves at the start of the opening year, out of the year before's investment.
        pooled = years >= opens - 1
        gaps[0][:, pooled] = np.average(gaps[0], axis=0, weights=output)[pooled]
    variables = {
        name: Variable(("region", "year"), gap, *about)
        for (name, about), gap in zip(ACCOUNTS.items(), gaps, strict=True)
    }
    return Table({"region": np.array(regions), "year": years}, variables)


def require_balance(audit: Table, tolerance: float) -> None:
    """Raise NoEquilibriumError, naming the place, if an account is further out than it may be."""
    allowed = ALLOWED_PER_TOLERANCE * tolerance
    for name in ACCOUNTS:
        gaps = np.abs(audit[name][:, :-1] if name == "goods_market" else audit[name])
        if not gaps.max() <= allowed:
            region, year = np.unravel_index(gaps.argmax(), gaps.shape)
            raise NoEquilibriumError(
                f"The solution fails its audit: the {name.replace('_', ' ')} of region "
                f"{audit['region'][region]} is out by {gaps.max():.1e} in {audit['year'][year]}, "
                f"where {allowed:.0e} is allowed. Lower solver.tolerance; if that does not help, "
                "please report it."
            )
