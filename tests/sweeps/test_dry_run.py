"""A dry run refuses whatever the sweep would."""

import pytest
from misleading import FAULTS
from sweeps.sweeping import betas, hpcolg, write_job

from hpcolg.config.section import printable


def refusals(job, output):
    ends = [hpcolg("sweep", job, "-o", output, *more) for more in (["--dry-run"], [])]
    assert [ended.status for ended in ends] == [2, 2]
    return [ended.err for ended in ends]


def test_too_many_scenarios(tmp_path):
    keys = ["preferences.beta", "preferences.phi", "production.alpha", "production.delta"]
    grid = "".join(f'"{key}" = {{ from = 0.1, to = 0.9, count = 1000 }}\n' for key in keys)
    job = write_job(tmp_path, f"[grid]\n{grid}")
    assert all("holds up to 100,000,000" in text for text in refusals(job, tmp_path / "out.h5"))
    assert hpcolg("sweep", job, "--dry-run").status == 2


@pytest.mark.parametrize("count", [600, 100_000])
def test_keys_that_clash_only_together(count, tmp_path):
    grid = '"ages.last" = [80, 66]\n"regions.us.pension.retirement_age" = [65, 67, 66]'
    if count > 1000:
        grid = grid.replace("67, 66", "66, 67")
    job = write_job(tmp_path, f"{betas(count)}\n{grid}")
    assert all("retirement_age is 67" in text for text in refusals(job, tmp_path / "out.h5"))


def test_an_output_that_cannot_be_used(tmp_path):
    job = write_job(tmp_path, betas(2))
    assert all("no folder" in text for text in refusals(job, tmp_path / "none" / "out.h5"))
    hpcolg("sweep", job, "-o", tmp_path / "done.h5")
    hpcolg("sweep", job, "-o", tmp_path / "begun.h5", "--part", "0/2")
    job = write_job(tmp_path, betas(3))
    for name in ("done.h5", "begun.h5"):
        assert all("other inputs" in text for text in refusals(job, tmp_path / name))
        assert hpcolg("sweep", job, "-o", tmp_path / name, "--dry-run", "--replace").status == 0
    assert list((tmp_path / "begun.h5.partial").glob("*.shard"))


def test_a_hidden_character_in_a_name_is_named():
    ended = hpcolg("sweep", FAULTS / "pasted-name.toml", "--dry-run")
    assert (
        ended.status == 2 and "character 7" in ended.err and "U+00A0 (no-break space)" in ended.err
    )
    with pytest.raises(ValueError, match="zero width space"):
        printable("home\u200b")
