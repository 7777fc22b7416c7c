"""Look values up by their labels, since a file may hold more or fewer than an economy has."""

from collections.abc import Mapping

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.results.stacking import WHOLE
from hpcolg.results.tables import Table


def at_labels(table: Table, name: str, coords: Mapping[str, np.ndarray]) -> Floats:
    """A variable over `coords`, in their order, with NaN for all that the table lacks.

    Along a dimension that the variable does not have, it stands at the label WHOLE.
    """
    shape = [len(labels) for labels in coords.values()]
    variable = table.variables.get(name)
    if variable is None or not set(variable.dims) <= set(coords):
        return np.full(shape, np.nan)
    dims = [*variable.dims, *(dim for dim in coords if dim not in variable.dims)]
    values = np.asarray(table[name], dtype=float)
    values = values.reshape(values.shape + (1,) * (len(dims) - values.ndim))
    values = values.transpose([dims.index(dim) for dim in coords])
    for axis, (dim, wanted) in enumerate(coords.items()):
        own = table.coords[dim].tolist() if dim in variable.dims else [WHOLE]
        if own != wanted.tolist():
            positions = {label: n for n, label in enumerate(own)}
            picks = np.array([positions.get(label, -1) for label in wanted.tolist()], dtype=int)
            values = values.take(picks, axis) if own else np.empty(shape)
            np.moveaxis(values, axis, 0)[picks < 0] = np.nan
    return values


def largest(gaps: Floats, coords: Mapping[str, np.ndarray]) -> tuple[float, str]:
    """The largest gap and its place in words, leaving NaN aside; NaN if there is nothing else."""
    sizes = np.abs(gaps)
    if np.isnan(sizes).all():
        return np.nan, ""
    index = np.unravel_index(np.nanargmax(sizes), sizes.shape)
    places = [(dim, labels[at]) for (dim, labels), at in zip(coords.items(), index, strict=True)]
    named = (f"{dim} {label}" for dim, label in places if (dim, label) != ("type", WHOLE))
    return float(sizes[index]), ", ".join(named)
