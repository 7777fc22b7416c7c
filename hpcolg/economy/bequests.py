"""The assets of the dead are shared equally among all adults, unless they go to heirs."""

from dataclasses import dataclass
from typing import ClassVar, Self

from hpcolg.economy.block import (
    DETRENDED,
    Arrays,
    Block,
    Descriptions,
    Paths,
    RegionInputs,
    Unknown,
)
from hpcolg.households.contract import Terms


@dataclass(frozen=True)
class Bequests(Block):
    """The unknown is the equal share over the wage. Households pass estates to heirs themselves."""

    UNKNOWNS = (Unknown("relative_transfer", "market for bequests"),)
    COLUMNS: ClassVar[Descriptions] = {
        "transfer": (DETRENDED, "Bequests shared equally, per adult")
    }

    generation_gap: int  # 0 where bequests go to everyone

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self:
        """The bequests of a region."""
        bequests = inputs.config.bequests
        return cls(bequests.generation_gap if bequests.rule == "heirs" else 0)

    def prices(self, v: Paths) -> None:
        v.transfer = v.relative_transfer * v.wage

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.income = terms.income + terms.gross_return * v.transfer

    def residuals(self, v: Paths) -> Arrays:
        shared = 0.0 if self.generation_gap else v.estates / (v.adults * v.wage)
        return {"relative_transfer": v.relative_transfer - shared}

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        inherited = lives["inheritance"][:, -1] if "inheritance" in lives else 0.0
        return {"terminal_assets": v.transfer * (1.0 + v.net_interest_rate) + inherited}
