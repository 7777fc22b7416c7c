import csv
import io

import pytest
from click.testing import CliRunner

from hpcolg.cli.commands.data import data
from hpcolg.config.document import read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.regions.build import build_demographies


@pytest.fixture
def region():
    """The demography of the preset `us`, with another table [demography] and other keys."""

    def build(demography=None, **overrides):
        overrides = {key.replace("__", "."): value for key, value in overrides.items()}
        if demography:
            overrides["regions.us.demography"] = demography
        config = parse_economy(read_document("us").with_overrides(overrides))
        return build_demographies(config)["us"]

    return build


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return to_file


@pytest.fixture
def understood():
    """`hpcolg data` as {(location, sex, year, age, measure): value}."""

    def run(path, *options):
        done = CliRunner().invoke(data, [str(path), *options], catch_exceptions=False)
        header, *rows = csv.reader(io.StringIO(done.stdout))
        assert header == ["location", "sex", "year", "age", "measure", "value"]
        values = {tuple(row[:5]): float(row[5]) for row in rows}
        assert len(values) == len(rows)
        run.messages = done.stderr
        return values

    return run
