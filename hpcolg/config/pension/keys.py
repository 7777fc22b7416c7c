"""Which of a pension's keys go together, and which formulas read them."""

RATE_KEYS = {"replacement_rate", "replacement_rate_from", "replacement_rate_held_at"}
FUND_KEYS = {"fund", "after_fund"}
_BENEFIT_KEYS = {"indexation", "indexation_margin", "balancing"}
_EARNINGS_KEYS = {"revaluation", "basic_pension"}
_AGE_KEYS = {"normal_age", "early_penalty", "late_credit"}
_LINKED_KEYS = {"bend_points", "marginal_rates", "averaging_years", "accrual_weights", "start_year"}
_NOTIONAL_KEYS = {"notional_return", "divisor_discount_rate"}
# The keys that only some formulas read.
KEYS_OF_FORMULA = {
    "flat": _BENEFIT_KEYS | _AGE_KEYS | RATE_KEYS,
    "earnings-points": _BENEFIT_KEYS | _EARNINGS_KEYS | _AGE_KEYS | RATE_KEYS,
    "earnings-linked": _BENEFIT_KEYS | _EARNINGS_KEYS | _AGE_KEYS | _LINKED_KEYS,
    "notional-accounts": _BENEFIT_KEYS | _EARNINGS_KEYS | _NOTIONAL_KEYS,
    "none": {"basic_pension"},
}
FORMULA_KEYS = set().union(*KEYS_OF_FORMULA.values())
# The keys that mean nothing unless some pension is paid.
PAYMENT_KEYS = {"contributing_share", "drawing_share", "earliest_age"}
# Two ways to name the first cohort of a link to life expectancy.
LINK_STARTS = {"from_entry_year", "from_birth_year"}
# The schedules by calendar year, beside the two rates and the fund.
YEARLY_RULES = (
    *("indexation", "indexation_margin", "revaluation", "basic_pension"),
    *("contributing_share", "drawing_share"),
    *("balancing.contribution_ceiling", "balancing.benefit_floor"),
)
