"""From a config and its demographic tables to the arrays that the solver reads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import reformed_config
from hpcolg.config.reform import accrued_rights
from hpcolg.demography.tables import Demography
from hpcolg.economy.bequests import Bequests
from hpcolg.economy.block import Block, RegionInputs
from hpcolg.economy.capital_market import CapitalMarket, GivenRate, IntegratedMarket
from hpcolg.economy.firms import Firms
from hpcolg.economy.fiscal.authority import Authority
from hpcolg.economy.fiscal.expected_output import ExpectedOutput
from hpcolg.economy.fiscal.government import Government
from hpcolg.economy.fiscal.pension_deficit import PensionDeficit
from hpcolg.economy.household_size import household_size
from hpcolg.economy.pensions import build_pension
from hpcolg.economy.pensions.balancing import Balancing
from hpcolg.economy.pensions.basic import BasicPension
from hpcolg.economy.pensions.coverage import Coverage
from hpcolg.economy.pensions.transition_cost import TransitionCost
from hpcolg.economy.population import build_population
from hpcolg.economy.region import Region
from hpcolg.economy.technology import build_learning, build_productivity
from hpcolg.economy.timeline import Timeline
from hpcolg.errors import InputError

# In the order in which their prices are found. A builder gives None where a region lacks its block.
BLOCKS: list[Callable[[RegionInputs], Block | None]] = [
    Firms.build,
    Bequests.build,
    BasicPension.build,
    build_pension,
    Balancing.build,
    Coverage.build,
    TransitionCost.build,
    ExpectedOutput.build,
    PensionDeficit.build,
    Government.build,
    Authority.build,
]
ONE_TYPE = "all"


@dataclass(frozen=True, repr=False)
class Economy:
    """A validated economy, ready to solve. Its attributes are not a public interface."""

    config: EconomyConfig
    demographies: Mapping[str, Demography]
    timeline: Timeline
    regions: tuple[Region, ...]
    # By calendar year: the first year and each surprise, with the market expected from then on.
    markets: Mapping[int, CapitalMarket]
    is_fiscal: bool  # whether it has the blocks of public finances
    reformed: "Economy | None" = None

    def market_in(self, year: int) -> CapitalMarket:
        """The capital market of a calendar year that is solved."""
        return self.markets[max(start for start in self.markets if start <= year)]

    def years_with(self, holds: Callable[[CapitalMarket], bool]) -> Bools:
        """`[year solved]`: whether something holds of the year's capital market."""
        starts = [*self.markets, self.timeline.last_year + 1]
        return np.repeat([holds(market) for market in self.markets.values()], np.diff(starts))

    def __repr__(self) -> str:
        time, ages = self.config.time, self.config.ages
        return (
            f"<hpcolg economy: {', '.join(self.config.regions)}; "
            f"{time.first_year}-{time.last_year}; ages {ages.entry}-{ages.last}>"
        )


def build_economy(config: EconomyConfig, demographies: Mapping[str, Demography]) -> Economy:
    """The economy of a config, and that of its reform."""
    time, ages = config.time, config.ages
    timeline = Timeline(time.first_year, time.last_year, ages.entry, ages.last - ages.entry + 1)
    sides = [config, reformed_config(config)] if config.reform else [config]
    is_fiscal = bool(config.reform and config.reform.compensate) or any(
        own.government or own.pension.deficit for side in sides for own in side.regions.values()
    )
    regions, inputs = [], []
    for name in config.regions:
        region = _bare_region(name, config, demographies[name], timeline)
        tables = tuple(side.regions[name] for side in sides)
        given = demographies[name], timeline, region.population, region.growth, tables, is_fiscal
        inputs.append(RegionInputs(name, config, *given, accrued_rights(config, sides[-1], name)))
        regions.append(replace(region, blocks=_blocks(inputs[-1])))
    markets = _markets(config, timeline, regions)
    if config.reform is None:
        return Economy(config, demographies, timeline, _with_rows(regions), markets, is_fiscal)

    after = sides[1]
    changed = [
        replace(region, blocks=_blocks(replace(own, config=after, baseline=own)))
        for region, own in zip(regions, inputs, strict=True)
    ]
    both, later = _with_rows(regions + changed), _markets(after, timeline, changed)
    reformed = Economy(after, demographies, timeline, both[len(regions) :], later, is_fiscal)
    if year := config.reform.announced:
        earlier = {start: market for start, market in markets.items() if start < year}
        later = {start: market for start, market in later.items() if start > year}
        reformed = replace(reformed, markets=earlier | {year: reformed.market_in(year)} | later)
    return Economy(
        config, demographies, timeline, both[: len(regions)], markets, is_fiscal, reformed
    )


def _blocks(inputs: RegionInputs) -> tuple[Block, ...]:
    return tuple(filter(None, (build(inputs) for build in BLOCKS)))


def _with_rows(regions: list[Region]) -> tuple[Region, ...]:
    """Give each unknown one row, which is the same in all regions and under a reform."""
    rows = dict.fromkeys(row for own in regions for block in own.blocks for row in block.unknowns)
    return tuple(replace(region, rows=tuple(rows)) for region in regions)


def _markets(
    config: EconomyConfig, timeline: Timeline, regions: list[Region]
) -> dict[int, CapitalMarket]:
    first, opens = timeline.first_year, config.capital_market.open_from
    if opens is None:
        return {first: CapitalMarket()}
    opens, firms = max(opens, first), [region.firms for region in regions]
    if (rate := config.capital_market.world_interest_rate) is None:
        return {first: CapitalMarket(), opens: IntegratedMarket.among(firms)}
    market = GivenRate.at(rate.at(timeline.policy_years), firms)
    is_free = ~np.isfinite(market.demanded[:, timeline.index(opens) :])
    if is_free.any():
        n, later = np.argwhere(is_free)[0]
        raise InputError(
            f"capital_market.world_interest_rate is {rate.at(opens + later):g} in {opens + later}. "
            f"With the depreciation and any return_wedge of region {regions[n].name}, capital "
            "would then cost its firms nothing. Raise the rate."
        )
    return {first: CapitalMarket(), opens: market}


def _bare_region(
    name: str, config: EconomyConfig, demography: Demography, timeline: Timeline
) -> Region:
    own, size_weight = config.regions[name], _log_size_weight(name, config, demography)
    return Region(
        name,
        tuple(own.types) or (ONE_TYPE,),
        config.preferences_of(name),
        build_population(demography, list(own.types.values()), timeline, size_weight),
        build_learning(name, config, timeline),
        *build_productivity(name, config, timeline),
        blocks=(),
    )


def _log_size_weight(name: str, config: EconomyConfig, demography: Demography) -> Floats | None:
    tastes = config.preferences_of(name)
    if not tastes.household_size:
        return None
    if demography.fertility is None or demography.ages[0] > 0:
        key = config.key_for(name, "preferences", "household_size")
        raise InputError(
            f"{key} needs fertility, and population from age 0, which regions.{name}.demography "
            "does not give. Add them, or remove the key."
        )
    return tastes.phi * (tastes.sigma - 1) * np.log(household_size(demography, config.ages.entry))
