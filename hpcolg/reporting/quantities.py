"""How a result's variables are named and scaled for a reader: rates in per cent, and so on."""

from dataclasses import dataclass

from hpcolg.reporting.charts import Axis
from hpcolg.reporting.lettering import number
from hpcolg.results.tables import Table

OWN_BASE_YEAR = (
    "Welfare by age is measured against each run's own base year, so a gap between runs is not "
    "the gain from a reform."
)
# The aggregates of most interest. The leading ones are among a run's findings.
LEADING_AGGREGATES = [
    *("benefit_ratio", "pension_output_ratio", "contribution_rate"),
    *("dependency_ratio", "interest_rate"),
]
MAIN_AGGREGATES = [
    *(*LEADING_AGGREGATES, "wage", "replacement_rate", "average_human_capital"),
    *("output_per_adult", "foreign_assets_output_ratio"),
]
PENSION_AGGREGATES = ["pension_liabilities_output_ratio", "average_retirement_age"]
# The parts of a change in pension spending, by their names in figures.
SPENDING_EFFECTS = {
    "dependency": "dependency_effect",
    "coverage": "coverage_effect",
    "benefit ratio": "benefit_effect",
    "labour market": "labour_market_effect",
}
FISCAL_AGGREGATES = [
    *("debt_output_ratio", "primary_balance_output_ratio"),
    *("pension_deficit_output_ratio", "fund_output_ratio"),
]
# A percentage below this prints as 0.00, and may be no more than the solver's error.
NEGLIGIBLE = 0.005
# Any other variable goes by its own name.
_TITLES = {
    "average_human_capital": "Human capital",
    "average_hours": "Hours",
    "cev": "Welfare gain",
    "expected_social_security_wealth": "Social security wealth",
    "capital_output_ratio": "Capital-output ratio",
    "foreign_assets_output_ratio": "Net foreign assets",
    "foreign_assets": "Net foreign assets",
    "investment_output_ratio": "Investment",
    "pension_output_ratio": "Pension outlays",
    "pension_liabilities_output_ratio": "Pension liabilities",
    "benefit_effect": "Benefit ratio effect",
    "net_benefits": "Benefits less contributions",
    "inheritance": "Bequests received",
    "bequests": "Bequests left",
    "future_cev": "Welfare of future cohorts",
    "lowest_cev": "Lowest welfare gain",
    "debt_output_ratio": "Public debt",
    "primary_balance_output_ratio": "Primary balance",
    "revenue_output_ratio": "Tax revenue",
    "spending_output_ratio": "General purchases",
    "age_spending_output_ratio": "Purchases by age",
    "transfer_output_ratio": "Cash transfers",
    "pension_deficit_output_ratio": "Pension deficit",
    "fund_output_ratio": "Pension fund",
    "authority_debt_output_ratio": "The authority's debt",
    "permanent_change": "Fiscal gap",
    "net_tax_rate": "Net taxes",
}
_HEADINGS = {"pension_output_ratio": "Pension spending"}
_UNITS = {
    "per year": ("% per year", 100.0),
    "fraction a year": ("% per year", 100.0),
    "fraction": ("%", 100.0),
    "probability": ("%", 100.0),
    "persons": ("millions", 1e-6),
    "goods per unit of productivity": ("goods, detrended", 1.0),
    "age": ("years", 1.0),
}
_OWN_UNITS = {
    "dependency_ratio": ("retirees per 100 of working age", 100.0),
    "capital_output_ratio": ("years of output", 1.0),
    "contribution_rate": ("% of earnings", 100.0),
    "effective_contribution_rate": ("% of earnings", 100.0),
    "labour_tax": ("% of wages", 100.0),
    "implicit_tax": ("% of the net wage", 100.0),
    "permanent_change": ("percentage points", 100.0),
    "depletion_year": ("", 1.0),
}
# For these the sign matters, so their figures show zero.
_SIGNED = {
    *("cev", "future_cev", "lowest_cev", "value_of_training", "foreign_assets_output_ratio"),
    *("net_benefits", "social_security_wealth", "expected_social_security_wealth", "accrual"),
    *("primary_balance_output_ratio", "permanent_change", "efficiency_gain"),
    *SPENDING_EFFECTS.values(),
}


@dataclass(frozen=True)
class Quantity:
    """Stored values times `scale` are in the axis's unit."""

    axis: Axis
    scale: float = 1.0
    caption: str = ""
    heading: str = ""  # a title, where it differs from the axis's name in the CSV

    @property
    def title(self) -> str:
        return self.heading or self.axis.name

    def text(self, value: float) -> str:
        """A scaled value, with as many digits as a reader can use, and without its unit."""
        digits = 1 if self.scale == 100 else 2 if self.axis.unit == "years" else 3
        if self.axis.unit in ("% per year", "% of consumption", "% of total wealth"):
            digits = 2
        digits = min(digits, 3 - sum(abs(value) >= limit for limit in (10, 100, 1000)))
        return number(value, f"{'+' * self.axis.zero}.{digits}f")


def quantity(table: Table, name: str) -> Quantity:
    """How to show a variable of a table."""
    variable = table.variables[name]
    unit, scale = _UNITS.get(variable.units, (variable.units, 1.0))
    if name in _OWN_UNITS:
        unit, scale = _OWN_UNITS[name]
    elif name.endswith("_output_ratio"):
        unit, scale = "% of output", 100.0
    elif unit.startswith("share of "):
        unit, scale = f"% {unit.removeprefix('share ')}", 100.0
    title = _TITLES.get(name, name.replace("_", " ").capitalize())
    caption = f"{variable.description}." * (variable.description.lower() != title.lower())
    axis = Axis(title, unit, zero=name in _SIGNED)
    return Quantity(axis, scale, caption, _HEADINGS.get(name, ""))


def number_rows(table: Table, dim: str, **styles: str) -> list[list[str]]:
    """A row for each label of a dimension, with the named variables in the given formats."""
    columns = [[number(value, style) for value in table[name]] for name, style in styles.items()]
    return [list(row) for row in zip(table[dim].tolist(), *columns, strict=True)]
