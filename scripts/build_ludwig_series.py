"""Write the US series that `hpcolg replicate ludwig-2010` feeds into its economies.

    apt-get download r-cran-pwt9
    pip install rdata statsmodels
    python scripts/build_ludwig_series.py r-cran-pwt9_9.1-0-2_all.deb

Ludwig, Schelkle and Vogel (2010, section 4.1) filter productivity and depreciation from the
national accounts, and do not print them. These follow their steps on the Penn World Table.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from penn_world_table import read_penn_world_table
from statsmodels.tsa.filters.hp_filter import hpfilter

SERIES = Path(__file__).parents[1] / "hpcolg/replication/ludwig/data/us-series.csv"
FIRST_YEAR, LAST_YEAR = 1950, 2005
# The paper's Table 1.
ALPHA, MEAN_GROWTH, MEAN_DEPRECIATION = 0.33, 0.018, 0.039


def filtered_series(country: pd.DataFrame, smoothing: float) -> pd.DataFrame:
    """Growth to the next year, and depreciation, with the paper's means."""
    hours = country["emp"] * country["avh"]
    # Output is K^alpha (A hours)^(1 - alpha), so A augments labour, as in the model.
    log_level = np.log(country["rgdpna"] / country["rnna"] ** ALPHA) / (1 - ALPHA) - np.log(hours)
    trend, depreciation = (
        hpfilter(series, smoothing)[1].loc[:LAST_YEAR] for series in (log_level, country["delta"])
    )
    growth = np.expm1(trend.diff().shift(-1))
    return pd.DataFrame(
        {
            "productivity_growth": growth - growth.mean() + MEAN_GROWTH,
            # The paper scales this path to its mean (section 3.4).
            "depreciation": depreciation * MEAN_DEPRECIATION / depreciation.mean(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("package", type=Path, help="the .deb file")
    # The paper gives neither. These are the usual value for yearly data, and the paper's years.
    parser.add_argument("--smoothing", type=float, default=100, help="the HP filter's lambda")
    parser.add_argument(
        "--filter-to",
        type=int,
        default=LAST_YEAR,
        choices=range(LAST_YEAR, 2018),
        metavar="YEAR",
        help="the last year that the filter sees",
    )
    options = parser.parse_args()
    country = read_penn_world_table(options.package).loc["USA"].loc[FIRST_YEAR : options.filter_to]
    series = filtered_series(country, options.smoothing)
    series.to_csv(SERIES, float_format="%.6f", lineterminator="\n")


if __name__ == "__main__":
    main()
