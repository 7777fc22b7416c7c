"""One script gives the same answers alone and under mpirun."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import MPIRUN, run_python
from sweeps.sweeping import ECONOMY

pytestmark = pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
SCRIPT = Path(__file__).with_name("script_on_ranks.py")


def run_script(folder, *arguments, ranks):
    folder.mkdir()
    (folder / "economy.toml").write_text(ECONOMY)
    return run_python(SCRIPT, *arguments, ranks=ranks, cwd=folder)


@pytest.mark.slow
def test_every_rank_gets_what_one_process_gets(tmp_path):
    for name, ranks in [("alone", None), ("ranks", 2)]:
        ended = run_script(tmp_path / name, ranks=ranks)
        assert ended.returncode == 0, ended.stderr
    alone, first, second = (json.loads(f.read_text()) for f in sorted(tmp_path.glob("*/seen-*")))
    assert first == second
    for key in ("rates", "fit"):
        np.testing.assert_allclose(first.pop(key), alone.pop(key), rtol=1e-6)
    assert first == alone
    assert alone["stopped"] == 75 and alone["restored"] and alone["errors"] == [2] * 5
    assert alone["passed"] == [True] * 3 and alone["page"]
    assert not list(tmp_path.glob("*/ignored*"))


@pytest.mark.slow
def test_a_fault_on_one_rank_ends_the_job(tmp_path):
    ended = run_script(tmp_path / "ranks", "crash", ranks=2)
    assert ended.returncode != 0
    assert re.search(r"(?s)Traceback.*ZeroDivisionError: .* \(on rank \d of 2\)", ended.stderr)
