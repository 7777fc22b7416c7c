"""Lifetime income by retirement age in nine countries, from their implicit taxes on work.

The taxes are Table A.2 of Heijdra and Romp (2006), who took them from Gruber and Wise (1999),
"Social Security and Retirement around the World".
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import OLD
from hpcolg.early_retirement.economy.parameters import OpenEconomy

COUNTRIES = [
    *("Belgium", "Canada", "France", "Italy", "Japan", "Netherlands", "Spain"),
    *("United Kingdom", "United States"),
]
AGES = np.arange(55, 71)
# [age, country]: the tax on working from that age to the next.
IMPLICIT_TAXES = np.array(
    [
        [-0.129, -0.049, -0.910, 0.245, -0.195, 0.687, 0.216, 0.020, -0.022],  # 55
        [-0.134, 0.003, -0.970, 0.308, -0.202, 0.650, 0.108, 0.010, 0.046],  # 56
        [-0.145, 0.037, -0.460, 0.338, -0.106, 0.612, 0.153, 0.030, 0.060],  # 57
        [-0.148, 0.038, 0.040, 0.372, -0.112, 0.578, 0.362, 0.030, 0.069],  # 58
        [-0.157, 0.040, 0.050, 0.401, -0.138, -3.777, 0.286, 0.030, 0.072],  # 59
        [0.496, 0.063, 0.670, 0.697, 0.338, 1.410, -0.149, 0.030, 0.071],  # 60
        [0.497, 0.066, 0.600, 0.711, 0.340, 1.384, -0.120, 0.020, 0.064],  # 61
        [0.491, 0.064, 0.630, 0.718, 0.342, 1.339, -0.112, 0.020, -0.028],  # 62
        [0.489, 0.071, 0.560, 0.729, 0.340, 1.280, 0.046, 0.020, -0.005],  # 63
        [0.473, 0.169, 0.560, 0.746, 0.204, 1.222, 0.160, 0.020, 0.031],  # 64
        [0.529, 0.285, 0.520, 0.756, 0.000, 0.357, 0.757, 0.010, 0.188],  # 65
        [0.519, 0.323, 0.480, 0.772, 0.000, 0.347, 0.767, 0.020, 0.225],  # 66
        [0.476, 0.259, 0.460, 0.787, 0.000, 0.337, 0.777, 0.030, 0.269],  # 67
        [0.463, 0.203, 0.450, 0.803, 0.000, 0.327, 0.741, 0.050, 0.439],  # 68
        [0.440, 0.229, 0.430, 0.818, 0.000, 0.315, 0.705, 0.070, 0.455],  # 69
    ]
)


def country_profiles(economy: OpenEconomy) -> tuple[Floats, Floats]:
    """The transformed age `[age]`, and the income `[country, age]` gained by working on from 55.

    Both are valued at 55, and income is in years of the net wage. Its slope against the transformed
    age is 1/(1 - labour tax) less the implicit tax. The labour taxes are not known, and are taken
    as zero, which gives a lower bound with the right curvature.
    """
    annuity = economy.tails.income(np.append(0.0, AGES), OLD)[0]
    discount = economy.laws[OLD].survival(float(AGES[0]), economy.interest_rate)
    transformed = (annuity[0] - annuity[1:]) / discount
    gained = np.cumsum((1.0 - IMPLICIT_TAXES.T) * np.diff(transformed), axis=1)
    return transformed, np.hstack([np.zeros((len(COUNTRIES), 1)), gained])
