"""How the foreign assets of Vogel, Ludwig and Börsch-Supan (2013) depend on the inputs."""

from typing import Any

from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Sensitivity
from hpcolg.replication.variants import solve_variants
from hpcolg.replication.vogel.scenarios import BENCHMARK

_OLD, _YOUNG = (f"regions.{name}.productivity.growth" for name in ("old", "young"))
_YOUNG_PEOPLE = {"projection.start": 2005, "projection.regions": ["young"]}
_INPUTS: dict[str, dict[str, Any]] = {
    "the preset two-regions": {},
    "young growth 1.45%": {_YOUNG: 0.0145},
    "young growth 1.55%": {_YOUNG: 0.0155},
    "old growth 1.9%": {_OLD: 0.019},
    "old growth 1.8%": {_OLD: 0.018},
    "old growth 1.8% and young 1.55%": {_OLD: 0.018, _YOUNG: 0.0155},
    "young fertility 0.5 lower": _YOUNG_PEOPLE | {"projection.variant": "low-fertility"},
    "young fertility 0.5 higher": _YOUNG_PEOPLE | {"projection.variant": "high-fertility"},
    "migrants at entry": {
        f"regions.{name}.demography.migration": "at-entry" for name in ("old", "young")
    },
}
_YEARS = 2010, 2035, 2050
_NOTE = (
    "The paper's foreign assets are positive until 2035. It prints the young region's growth as "
    "1.5%, and the old region's as 1.8, 1.85 and 1.9%. The preset has 1.5 and 1.85%."
)


def foreign_assets(team: Team) -> Sensitivity:
    """The benchmark economy under each change, with its largest loss to show what else moves."""
    variants = {name: BENCHMARK.overrides() | changes for name, changes in _INPUTS.items()}
    rows = {}
    for name, run in solve_variants("two-regions", variants, team).items():
        abroad = [100 * run.at("foreign_assets_output_ratio", year) for year in _YEARS]
        rows[name] = [*abroad, run.largest_loss()]
    published = {"2010": None, "2035": 0.0, "2050": None, "largest loss (%)": -4.4}
    return Sensitivity("the old region's foreign assets (% of output)", published, rows, _NOTE)
