"""How many mouths each adult feeds (Sánchez-Romero and Prskawetz 2015)."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.demography.tables import Demography

# A child weighs 0.4 adults up to age 4, and more in a straight line toward 1 at 18.
_SCALE_AGES, _SCALE_WEIGHTS = (4, 18), (0.4, 1.0)


def household_size(demography: Demography, entry_age: int) -> Floats:
    """`[age, year]`: one, plus surviving children below the entry age per adult, weighted.

    Each year's children of one age are shared among the adults who bore them, in proportion to
    the births of each age of parent. The tables must start at age 0.
    """
    assert demography.fertility is not None
    people = demography.population
    births = demography.fertility * people
    in_year = births.sum(axis=1, keepdims=True)
    of_parent_age = np.divide(births, in_year, out=np.zeros_like(births), where=in_year > 0)
    years, ages = people.shape
    children = np.zeros_like(people)
    for child in range(entry_age):
        born = np.maximum(np.arange(years) - child, 0)
        weighted = np.interp(child, _SCALE_AGES, _SCALE_WEIGHTS) * people[:, child, None]
        children[:, child:] += weighted * of_parent_age[born, : ages - child]
    return 1.0 + np.divide(children, people, out=np.zeros_like(people), where=people > 0).T
