"""The examples of the page on data print what it says."""

import re
import shlex
import tomllib

from click.testing import CliRunner
from support import ROOT

from hpcolg.cli.commands.data import data
from hpcolg.config.source import Source
from hpcolg.demography.readers.file_reader import FileReader


def test_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    blocks = re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```(?=\n)", page, re.DOTALL)
    printed = []
    for lead, language, content in blocks:
        if language == "csv":
            (tmp_path / re.search(r"`(\S+\.csv)`", lead)[1]).write_text(content, encoding="utf-8")
        elif language == "sh":
            done = CliRunner().invoke(data, shlex.split(content.replace("\\\n", ""))[2:])
            printed.append(done.stdout + done.stderr)
        elif language == "python":
            names = {}
            exec(content, names)
            own = names["economy"].demographies["us"].between(2020, 2060)
            assert (own.population == names["people"].loc[2020:2060] * 1.02).all(axis=None)
        elif language == "text":
            assert content in printed[-1] and "Warning" not in printed[-1]
    assert len(printed) == 2
    stated = tomllib.loads(blocks[-2][2])["regions"]["home"]["demography"]["population"]
    assert [record.value for record in FileReader(Source(**stated))] == [60500, 74500, 15000, 49000]
