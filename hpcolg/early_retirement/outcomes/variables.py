"""The units and meaning of each variable of a result, by table."""

_FLOW, _STOCK = "goods per head and year", "goods per head"
_GAIN = "against the old policy kept for ever"

_POLICY = {
    "poll_tax": (_FLOW, "Poll tax; below zero, a transfer"),
    "labour_tax": ("fraction", "Tax on wages"),
    "eligibility_age": ("years", "The earliest age at which a pension is paid"),
}
_PER_HEAD = {
    "population_growth": ("fraction a year", "Population growth"),
    "employment": ("efficiency units per head", "Employment"),
    "output": (_FLOW, "Output"),
    "capital": (_STOCK, "Capital"),
    "consumption": (_FLOW, "Consumption"),
    "investment": (_FLOW, "Gross investment, jumps in capital apart"),
    "net_exports": (_FLOW, "Net exports"),
    "assets": (_STOCK, "Households' financial assets"),
    "lifetime_income": (_STOCK, "The present value of wages and pensions, less taxes"),
    "debt": (_STOCK, "Government debt"),
    "foreign_assets": (_STOCK, "Net foreign assets"),
    "primary_surplus": (_FLOW, "Taxes less pensions"),
    "pension_outlays": (_FLOW, "Pensions paid"),
    "dependency_ratio": ("ratio", "Retirees per worker"),
    **_POLICY,
    "interest_rate": ("fraction a year", "The world's interest rate"),
    "wage": ("goods a year", "The wage of an efficiency unit"),
}
AGGREGATES = {"population": ("index", "Population; 1 in year 0"), **_PER_HEAD}
STEADY_STATES = {
    "mu0": ("a year", "The death rate at any age"),
    "mu1": ("a year", "The part of the death rate that grows with age"),
    "mu2": ("a year", "The growth of that part"),
    "life_expectancy": ("years", "Life expectancy at birth"),
    "birth_rate": ("a year", "Births per head"),
    "retirement_age": ("years", "The chosen retirement age"),
    **_PER_HEAD,
    "consumption_output_ratio": ("fraction", "Consumption over output"),
    "investment_output_ratio": ("fraction", "Investment over output"),
}
OUTCOME = {
    **{name: (units, f"{about}, after the reform") for name, (units, about) in _POLICY.items()},
    "retirement_age": ("years", "The retirement age chosen in the long run"),
    "fiscal_gap": (_STOCK, "The present value of the shortfall without a reform"),
    "pivotal_cohort": ("years after the shock", "The first cohort indifferent between two plans"),
    "future_cev": ("share of consumption", "The gain of those born after the reform"),
    "lowest_cev": ("share of consumption", "The gain of the cohort that fares worst"),
    "lowest_cev_born": ("years after the shock", "When that cohort is born"),
}
WELFARE = {
    "cev": ("share of consumption", f"Gain from the reform, {_GAIN}"),
    "equivalent_variation": ("share of total wealth", f"The transfer that is as good, {_GAIN}"),
    "retirement_age": ("years", "The chosen retirement age"),
}
_LIFE = {
    "consumption": ("goods a year", "Consumption"),
    "assets": ("goods", "Financial assets"),
    "lifetime_income": ("goods", "The present value of wages and pensions, less taxes"),
}
HOUSEHOLDS = {
    "population": ("index per year of age", "Persons; all ages sum to 1 in year 0"),
    "hours": ("share of time", "1 at work, 0 in retirement"),
    **_LIFE,
    "pension": ("goods a year", "Pension received"),
}
PROFILES = {
    "survival": ("probability", "The chance to reach this age"),
    "mortality_rate": ("a year", "The death rate"),
    "population_share": ("fraction per year of age", "Share of the population"),
    **_LIFE,
}
INCENTIVES = {
    "transformed_age": ("discounted years", "The value at birth of 1 a year until retirement"),
    "lifetime_income": ("goods", "A newborn's lifetime income"),
    "indifference_curve": ("goods", "The lifetime income that is as good as the best plan"),
    "benefit": ("goods a year", "The pension, once eligible"),
    "replacement_rate": ("fraction", "The pension on retiring, over the net wage"),
    "social_security_wealth": ("goods", "Pensions less labour taxes, valued at birth"),
    "accrual": ("goods a year", "The change in that wealth from working on, valued at this age"),
    "implicit_tax": ("fraction", "The wealth lost by working on, over the net wage"),
}
COUNTRIES = {
    "implicit_tax": ("fraction", "Implicit tax on the next year of work (Gruber and Wise 1999)"),
    "lifetime_income": ("years of net wage", "Gained by working on from 55: a lower bound"),
}
COMPARATIVE_STATICS = {
    "effect": ("years", "Change in the initial retirement age per unit, or per log unit"),
    "substitution_effect": ("years", "The part at a given level of consumption"),
    "wealth_effect": ("years", "The part through the level of consumption"),
}
