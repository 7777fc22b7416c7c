"""What Ludwig, Schelkle and Vogel (2010) feed in beyond their Table 1, as overrides of `us`."""

import csv
from pathlib import Path
from statistics import fmean
from typing import Any

SERIES = Path(__file__).parent / "data" / "us-series.csv"
# The paper feeds in its series "for the period 1950 to 2005", and their means thereafter. Whether
# 2005 is the last year of the series or the first of the mean matters, since welfare is measured
# against that year's prices. The first of these was chosen after seeing the results of both.
CHOSEN_READING, OTHER_READING = 2005, 2006
# The paper's appendix C.
PROJECTION = {
    "projection": {"start": 2004, "variant": ["lee-carter", "constant-fertility"]},
    "regions.us.demography.migration": "at-entry",
}


def productivity() -> dict[str, Any]:
    """The last growth of the series is that from 2004 to 2005, under either reading."""
    return {"regions.us.productivity.growth": _schedule("productivity_growth", 2005)}


def paper_inputs(mean_depreciation_from: int = CHOSEN_READING) -> dict[str, Any]:
    """The projection and both series."""
    depreciation = _schedule("depreciation", mean_depreciation_from)
    return PROJECTION | productivity() | {"production.delta": depreciation}


def _schedule(column: str, mean_from: int) -> dict[int, float]:
    """A series, with its mean before it and from some year on."""
    with SERIES.open(newline="") as file:
        series = {
            int(row["year"]): float(row[column]) for row in csv.DictReader(file) if row[column]
        }
    fed_in = {year: value for year, value in series.items() if year < mean_from}
    return fed_in | dict.fromkeys([min(series) - 1, mean_from], fmean(series.values()))
