"""The rows of the arrays that the kernels share.

A tile holds WIDTH consecutive cohorts of one household type, one cohort to a vector lane. Cohort c
is at model age j in year c + j, so a tile's prices at any age are one contiguous load.

A cohort has one plan for each age at which part of it retires. A *group* is a type on one plan,
with the index type · plans + plan. Rows marked as details are read only in a `detailed` batch.
"""

from enum import IntEnum

from hpcolg.households.contract import SPARE_YEARS

WIDTH = 16
assert WIDTH <= SPARE_YEARS, "the kernels read a whole vector past the last cohort"


class ByYear(IntEnum):
    """Rows of `paths[row, year]`: what every cohort alive in a year faces."""

    RETURN = 0  # gross return on the savings carried into the year
    DISCOUNT = 1  # its inverse, which the kernel fills in
    LOG_RETURN = 2
    LOG_PATIENCE = 3  # log of next year's utility weight over this year's, survival apart
    NET_WAGE = 4
    INCOME = 5  # lump sums at every age
    FLAT_PENSION = 6
    ACCRUAL = 7  # pension points per unit of effective labour
    PAYOUT = 8  # pension paid per unit of claim
    DEFLATOR = 9  # last year's productivity over this year's
    CLAIM_UNIT = 10  # the claims that are worth a unit of the year's goods
    POINT_INDEX = 11  # detail: what a point is recorded as
    OLD_FLAT_PENSION = 12  # details: these two pay for claims under a formula that was replaced
    OLD_PAYOUT = 13
    GOODS = 14  # what a unit of expenditure buys; without this row it is 1, and is not summed


class Trait(IntEnum):
    """Rows of `traits[group, row, cohort]`, and of a tile's `state[row, lane]`."""

    START = 0  # model age at which the plan is made
    RETIREMENT = 1  # first model age without work
    FIRST_ACCRUAL = 2  # first model age whose earnings count toward the pension
    SAVINGS = 3  # the state at START
    HUMAN_CAPITAL = 4
    POINTS = 5
    XI = 6
    PSI = 7
    DEPRECIATION = 8
    CLAIM = 9  # pension claim per unit of the benefit schedule
    # Details.
    CLAIMING = 10  # model age, which may be a fraction, from which the pension is drawn
    FLAT_CLAIM = 11  # units of the flat pension that a whole career under these rules would earn
    FLAT_PAID = 12  # those that are paid
    POINT_SCALE = 13  # on all accruals
    SETTLED = 14  # the part of the schedule's benefit that old rights stand in for
    OLD_FLAT_CLAIM = 15
    OLD_CLAIM = 16
    OLD_POINTS = 17  # behind OLD_CLAIM and SETTLED; these two are only recorded
    SETTLED_POINTS = 18
    UTILITY_UNIT = 19  # what a unit of UTILITY is worth
    WORK_COST = 20  # utility lost by working until RETIREMENT
    TASTE_SCALE = 21
    TASTE_GAIN = 22  # the mean taste shock of entrants, or its change for those who choose anew
    # The unknowns. They are kept as the next solve's start; NaN asks for a cold start.
    LOG_LAMBDA = 23
    LOG_RETIRING = 24  # log human capital at retirement
    SLOPE = 25  # marginal rate of the benefit schedule
    RESPONSE = 26  # estimated derivative of final points with respect to SLOPE
    GRANT = 27  # income at START alone, which the kernels take as given
    # Results.
    UTILITY = 28
    WEIGHT = 29  # sum of the utility weights, under log utility
    WRITE_OFF = 30  # debt forgiven at START
    LOG_SHARE = 31  # of the cohort that follows this plan; it is given unless entrants choose
    SHOTS = 32
    # Intermediate values.
    LUMP_SUMS = 33  # present value of savings and unearned income
    ANNUITY = 34  # present value of one unit of the benefit schedule
    WEALTH = 35  # LUMP_SUMS and the part of the pension that further earnings do not change
    OLD_AGE = 36  # present value of consumption in retirement at λ = 1
    FINAL_POINTS = 37
    STEP_LAMBDA = 38  # the last Newton step, which is applied to first order
    STEP_RETIRING = 39


class ByAge(IntEnum):
    """Rows of `tile[age, row, lane]`."""

    DISCOUNT = 0  # inverse of the return at the margin
    RETURN = 1  # return in the budget, which includes the own cohort's bequests
    PRICE = 2  # budget price of the age's goods, in goods at START
    EULER = 3  # log φ + log utility weight + log compound return; log m = log φλ - EULER
    LOG_WEIGHT = 4
    NET_WAGE = 5
    INCOME = 6
    ACCRUAL = 7
    PAYOUT = 8
    MARGIN = 9  # net wage plus the value of the pension that work accrues
    PAY = 10  # the same in the budget, in goods at START
    OLD_AGE = 11  # consumption in retirement at λ = 1
    VALUE = 12  # ν, the value of next year's human capital
    # Each choice is followed by its derivatives with respect to the two unknowns.
    HUMAN_CAPITAL = 13
    HOURS = 16
    CONSUMPTION = 19
    TRAINING = 22


AGE_ROWS = ByAge.TRAINING + 3


class Sum(IntEnum):
    """Rows of `sums[row, year]`: totals over the cohorts solved, in the order of TOTALS."""

    SAVINGS = 0  # of the living
    ESTATES = 1  # of those who died since last year
    LABOUR = 2
    HOURS = 3
    WORKERS = 4
    CLAIMS = 5
    EXPENDITURE = 6
    # Details.
    RETIREES = 7
    CLAIMANTS = 8
    FLAT_CLAIMS = 9
    PENSIONS = 10  # after tax
    GRANTS = 11  # this one is left to the caller


class Life(IntEnum):
    """Rows of `record[group, row, age, year]`. It may end before PENSION or LOG_SHARE."""

    CONSUMPTION = 0
    HOURS = 1
    TRAINING = 2
    HUMAN_CAPITAL = 3
    SAVINGS = 4
    PENSION = 5
    INHERITANCE = 6  # from relatives, with interest
    POINTS = 7
    MARGIN = 8
    LOG_SHARE = 9
    TASTE_GAIN = 10
    OLD_POINTS = 11
    SETTLED_POINTS = 12
    SHARE = 13  # which may underflow, unlike LOG_SHARE
