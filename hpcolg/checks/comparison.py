"""Set a file's tables beside those of its economy, solved again."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcolg.checks.findings import Finding
from hpcolg.results.labels import at_labels, largest
from hpcolg.results.tables import Table

# It tells how the solver got there, which depends on where it started.
_ROUTE = "history"
# These are ratios to hours, which can be next to nothing. Their inverses are well behaved.
_OVER_HOURS = "elasticities"


def compare(
    stored: Mapping[str, Table], again: Mapping[str, Table], allowed: float
) -> Iterator[Finding]:
    """For each table that both have, the largest difference: relative above 1, absolute below."""
    for name, table in stored.items():
        check = f"table {name}"
        if name == _ROUTE or name not in again:
            continue
        findings = [Finding(check, np.nan, allowed, "it holds no numbers")]
        for key, variable in table.variables.items():
            if variable.values.dtype.kind in "UO":
                continue
            coords = {dim: table.coords[dim] for dim in variable.dims}
            own, other = table[key].astype(float), at_labels(again[name], key, coords)
            scale = np.maximum(np.abs(other), 1.0) ** (2 if name == _OVER_HOURS else 1)
            with np.errstate(invalid="ignore"):
                gaps = np.abs(own - other) / scale
            same = (own == other) | (np.isnan(own) & np.isnan(other))
            gap, place = largest(
                np.where(same, 0.0, np.where(np.isnan(gaps), np.inf, gaps)), coords
            )
            findings.append(Finding(check, gap, allowed, f"{key}, {place}" if gap else ""))
        yield max(findings, key=lambda finding: finding.severity)
