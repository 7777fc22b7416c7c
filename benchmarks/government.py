"""What a government adds to the time of a solve, and how that grows with regions."""

import tomllib
from collections.abc import Iterator
from functools import partial

import hpcolg
from benchmarks.harness import ROOT, Measure, best_times
from benchmarks.solves import compared, passes

_FISCAL = ROOT / "tests" / "reference" / "fiscal"
_NONE = {"regions.north.government": None}
# The pension keeps its contribution rate, and benefits adjust, as they did before 2020.
_BALANCED = {
    f"regions.north.pension.{key}": None
    for key in ("deficit", "replacement_rate", "replacement_rate_from")
}
_COUNTRIES = "USA DEU JPN ITA FRA GBR CAN ESP KOR POL NLD SWE AUS BEL AUT CHE"
_RULES = {
    "debt": {},
    "permanent": {
        "rule": "permanent",
        "floats_from": 2025,
        "adjusts_from": 2030,
        "consumption_tax": 0.17,
    },
}


def _world(regions: int, rule: str) -> object:
    """The preset's country, without its spread, with each of several populations in one market."""
    table = tomllib.loads((ROOT / "configs" / "government.toml").read_text())
    own = table.pop("regions")["home"]
    own["government"] |= _RULES[rule] | {"bond_spread": 0.0}
    countries = _COUNTRIES.split()[:regions]
    table["regions"] = {name: own | {"demography": {"countries": [name]}} for name in countries}
    return hpcolg.load(table | {"capital_market": {"opens": 1850}})


def measure() -> Iterator[Measure]:
    taxes, gap = (_FISCAL / name / "economy.toml" for name in ("taxes", "fiscal-gap"))
    plain = hpcolg.load(taxes, _NONE)
    yield compared("taxes, relative to no government", hpcolg.load(taxes), plain, 5)
    baseline = {"reform": None}
    plain = hpcolg.load(gap, baseline | _NONE | _BALANCED)
    yield compared(
        "fiscal-gap's baseline, relative to the same", hpcolg.load(gap, baseline), plain, 10
    )
    efficiency = _FISCAL / "efficiency" / "economy.toml"
    plain = hpcolg.load(efficiency, {"reform.compensate": False})
    yield compared("efficiency, relative to no compensation", hpcolg.load(efficiency), plain, None)

    for rule in _RULES:
        few, many = _world(4, rule), _world(16, rule)
        times = best_times(partial(passes, few), partial(passes, many), repeats=5)
        yield Measure(
            f'time per region, 16 relative to 4, rule "{rule}"',
            times[1] / times[0] / 4,
            at_most=1.5,
            detail=f"{times[1]:.2f} s and {passes(many)} passes, against {times[0]:.2f} s and "
            f"{passes(few)}",
        )
