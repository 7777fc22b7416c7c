"""The preset `pensions`: its jobs give the manual's tables, and its failures name their cause."""

import re

import pytest
from support import ROOT

import hpcolg

pytestmark = pytest.mark.slow
PENSION, CHOICE = "regions.home.pension", "regions.home.retirement_choice"
COLUMNS = "contribution_rate benefit_ratio average_retirement_age pension_liabilities_output_ratio"


def manual_tables():
    text = (ROOT / "docs" / "pensions.md").read_text().replace("−", "-")
    tables = re.findall(r"^\| Reform \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return [[row.strip("|").split("|") for row in table.splitlines()] for table in tables]


@pytest.mark.parametrize(("position", "job"), [(0, "pension-reforms"), (1, "retirement-choice")])
def test_the_manual_shows_what_the_job_gives(position, job, tmp_path):
    result, rows = hpcolg.sweep(job, tmp_path / "out.h5"), manual_tables()[position]
    assert [name.strip() for name, *_ in rows] == result.tables["scenarios"]["name"].tolist()
    assert not any(result.tables["scenarios"]["warnings"])
    for n, (_, *cells) in enumerate(rows):
        paths = result.aggregates.sel(region="home", scenario=n, year=2070)
        gains = result.reform["cev"].sel(region="home", scenario=n, born=[1955, 1980, 2005, 2050])
        values = [float(paths[name]) for name in COLUMNS.split()] + gains.values.tolist()
        for cell, value in zip(map(str.strip, cells), values, strict=True):
            if cell:
                scale = 100 if cell.endswith("%") else 1
                assert float(cell.rstrip("%")) == pytest.approx(scale * value, abs=0.05)


def test_the_taste_shocks_that_are_named_solve():
    keys = {"earliest_age": 63, "early_penalty": 0.036, "late_credit": 0.06}
    overrides = {f"{PENSION}.{key}": value for key, value in keys.items()}
    overrides[CHOICE] = {"ages": [61, 70], "work_cost": 0.12, "taste_scale": 0.02}
    with pytest.raises(hpcolg.NoEquilibriumError, match="responds too strongly") as caught:
        hpcolg.solve(hpcolg.load("pensions", overrides))
    overrides[CHOICE]["taste_scale"] = float(re.search(r"to about ([\d.]+),", str(caught.value))[1])
    audit = hpcolg.solve(hpcolg.load("pensions", overrides)).audit
    assert float(abs(audit["goods_market"]).max()) < 1e-6


def test_a_basic_pension_beyond_the_contributions_is_named():
    keys = {"replacement_rate": None, "contribution_rate": 0.15, "basic_pension": 0.5}
    economy = hpcolg.load("pensions", {f"{PENSION}.{key}": value for key, value in keys.items()})
    with pytest.raises(hpcolg.NoEquilibriumError, match=rf"Lower {PENSION}\.basic_pension"):
        hpcolg.solve(economy)
