"""The table `[regions.NAME.government]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hpcolg.config.schedule import Schedule, bounded
from hpcolg.config.section import Name, Number, Section, Year

Instrument = Literal["consumption_tax", "labour_tax", "capital_tax", "spending", "transfer"]
TaxRate = Annotated[Schedule, bounded(-1, 1, "()")]

# The keys that only some rules read.
KEYS_OF_RULE = {
    "debt": set[str](),
    "gradual": {"floats_from", "adjusts_from", "debt_target", "debt_speed"},
    "permanent": {"floats_from", "adjusts_from"},
}
_MOST_PROFILES = 100
_ZERO = Schedule((), (0.0,))


class GovernmentConfig(Section):
    """Taxes, spending and debt. One instrument adjusts, by a rule, to close the budget."""

    adjusts: Instrument = Field(
        description="The instrument that closes the budget: consumption_tax, labour_tax, "
        "capital_tax, spending or transfer."
    )
    rule: Literal["debt", "gradual", "permanent"] = Field(
        "debt",
        description='"debt" keeps debt on its schedule in every year. The others let it float. '
        'Then "gradual" reins it in, and "permanent" changes the instrument once and for all.',
    )
    floats_from: Year | None = Field(
        None,
        description="From this year the instrument follows its own schedule, and debt takes up "
        "the difference. By default it is adjusts_from.",
    )
    adjusts_from: Year | None = Field(
        None, description='The year in which the rule "gradual" or "permanent" takes over.'
    )
    debt_target: Number | None = Field(
        None,
        ge=-10,
        le=10,
        description="Gradual: the ratio of debt to output that is approached. Without it, the "
        "ratio reached is held.",
    )
    debt_speed: Number | None = Field(
        None, gt=0, le=1, description="Gradual: the share of the way to the target, each year."
    )
    debt: Annotated[Schedule, bounded(-10, 10)] = Field(
        _ZERO, description="Public debt at the start of the year, over output, until it floats."
    )
    bond_spread: Annotated[Schedule, bounded(-0.2, 0.2)] = Field(
        _ZERO, description="How much less than the return on capital the government pays on debt."
    )
    consumption_tax: Annotated[Schedule, bounded(-1, 3, "(]")] = Field(
        _ZERO, description="The tax on consumption, over its price before tax."
    )
    labour_tax: TaxRate = Field(_ZERO, description="The tax on earnings, beside contributions.")
    capital_tax: Annotated[Schedule, bounded(-1, 1, "(]")] = Field(
        _ZERO, description="The tax on households' interest. Borrowers deduct what they pay."
    )
    pension_tax: TaxRate = Field(_ZERO, description="The tax on pensions.")
    spending: Annotated[Schedule, bounded(0, 1, "[)")] = Field(
        _ZERO, description="Purchases over output, apart from those by age. They give no utility."
    )
    spending_by_age: dict[Name, Annotated[Schedule, bounded(0, 10)]] = Field(
        default_factory=dict,
        description="Named schedules by age, such as health and care, which add up. Each gives "
        f"the cost of a person of model age, over output per adult. At most {_MOST_PROFILES}.",
    )
    transfer: Annotated[Schedule, bounded(-1, 1, "()")] = Field(
        _ZERO,
        description="Cash shared equally among adults, over output. Below 0 it is a poll tax.",
    )

    @property
    def first_floating_year(self) -> int | None:
        """The last year whose opening debt is on its schedule, if debt ever leaves it."""
        return self.adjusts_from if self.floats_from is None else self.floats_from

    def floating_years(self, start: int) -> range:
        """The years from `start` on in which the instrument follows its own schedule unchanged."""
        return range(max(self.first_floating_year or 0, start), self.adjusts_from or 0)

    @field_validator("spending_by_age", mode="before")
    @classmethod
    def _profiles_have_names(cls, given: Any) -> Any:
        # Ages in the place of names would add up to one cost for everyone.
        if not isinstance(given, dict) or any(name.strip().isdecimal() for name in given):
            raise ValueError(
                "each profile needs a name that is not a number. Write "
                "spending_by_age.health = { 20 = 0.02, 65 = 0.1 }"
            )
        if len(given) > _MOST_PROFILES:
            raise ValueError(
                f"it has {len(given)} profiles, over the limit of {_MOST_PROFILES}. Merge some"
            )
        return given

    @model_validator(mode="after")
    def _keys_fit_the_rule(self) -> Self:
        given = self.model_fields_set & KEYS_OF_RULE["gradual"]
        if idle := sorted(given - KEYS_OF_RULE[self.rule]):
            raise ValueError(
                f'{idle[0]} has no effect under rule = "{self.rule}". Remove it, or change the rule'
            )
        if self.rule != "debt" and self.adjusts_from is None:
            raise ValueError(
                f'rule = "{self.rule}" needs adjusts_from, the year in which it takes over. Add it'
            )
        if (self.first_floating_year or 0) > (self.adjusts_from or 0):
            raise ValueError(
                f"floats_from ({self.floats_from}) is after adjusts_from ({self.adjusts_from}), "
                "but debt floats before the rule takes over. Change one of them"
            )
        if (self.debt_target is None) != (self.debt_speed is None):
            raise ValueError(
                "debt_target and debt_speed go together. Give both, or neither to hold the ratio "
                "reached"
            )
        return self
