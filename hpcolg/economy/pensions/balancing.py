"""Automatic balancing, which shares the cost of ageing between benefits and contributions.

After the base year, the benefit rate is a weighted geometric mean of two: the rate that is held,
and the one that would keep contributions as they are. Contributions, or a deficit, pay the rest.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.config.reform import changes_formula, named_keys
from hpcolg.economy.block import Block, Paths, RegionInputs
from hpcolg.economy.pensions import Pension, build_pension


@dataclass(frozen=True)
class Balancing(Block):
    """It sets anew the rates that `Pension` has found."""

    formula: Pension
    weight: float
    applies: Bools  # [year]
    ceiling: Floats | None  # [year]
    floor: Floats  # [year]
    # Without this block, benefits would be held. The reference is then the base year's burden, and
    # otherwise its benefit rate.
    are_benefits_held: bool
    base_dependency: float  # from which the reference is first guessed
    base_year: int | None  # padded; None once the reference is settled
    reference: float | None = None
    keeps_reference: bool = False  # whether a reform goes on from the baseline's

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The balancing of a region, if it has one."""
        if (config := inputs.pension.balancing) is None:
            return None
        timeline, formula, baseline = inputs.timeline, build_pension(inputs), inputs.baseline
        years, base = timeline.policy_years, timeline.index(config.base_year)
        older = inputs.population.older_than(*formula.retirement.by_law)[base]
        ceiling, floor = config.contribution_ceiling, config.benefit_floor
        return cls(
            formula,
            config.weight,
            years > config.base_year,
            inputs.on_all_earnings(ceiling) if ceiling else None,
            floor.at(years) if floor else np.zeros(len(years)),
            bool(formula.benefits_held[-1] or formula.held_at),
            older / (inputs.population.people[..., base].sum() - older),
            base,
            keeps_reference=baseline is not None
            and not changes_formula(baseline.config, inputs.config, inputs.name)
            and "base_year" not in named_keys(baseline.config, inputs.name).get("balancing", {}),
        )

    def prices(self, v: Paths) -> None:
        burden, weight = v.relative_burden * v.dependency, self.weight
        if self.reference is None:
            aged = v.dependency / self.base_dependency
            rate = v.benefit_rate * aged ** (1.0 - weight - v.contributions_adjust)
        elif self.are_benefits_held:
            rate = v.benefit_rate * (self.reference / burden) ** weight
        else:
            rate = self.reference ** (1.0 - weight) * v.benefit_rate**weight
        if self.ceiling is not None:
            rate = np.minimum(
                rate, self.formula.benefit_for(self.ceiling, burden, -v.other_outlays)
            )
        rate = np.maximum(rate, self.floor)
        contributions = self.formula.contribution_for(rate, burden, -v.other_outlays)
        v.benefit_rate = np.where(self.applies, rate, v.benefit_rate)
        v.contribution_rate = np.where(self.applies, contributions, v.contribution_rate)
        v.contributions_adjust = v.contributions_adjust | self.applies

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        return replace(
            self,
            applies=np.full(length, self.applies[year]),
            ceiling=None if self.ceiling is None else np.full(length, self.ceiling[year]),
            floor=np.full(length, self.floor[year]),
        )

    def scaled(self, share: float, only_promises: bool) -> Self:
        reference = self.reference
        if reference is not None and not (self.are_benefits_held or only_promises):
            reference *= share
        return replace(self, floor=share * self.floor, reference=reference)

    @property
    def reference_year(self) -> int | None:
        return self.base_year

    def reference_value(self, v: Paths) -> float:
        path = v.relative_burden * v.dependency if self.are_benefits_held else v.benefit_rate
        return float(path[self.base_year])

    def with_reference_value(self, value: float) -> Self:
        return replace(self, reference=value)

    def following(self, baseline: Block) -> Self:
        assert isinstance(baseline, Balancing)
        is_alike = baseline.reference and baseline.are_benefits_held == self.are_benefits_held
        if not (self.keeps_reference and is_alike):
            return self
        return replace(self, reference=baseline.reference, base_year=None)
