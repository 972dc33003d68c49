"""Each file in bad/ holds some faulty files, each under a `--- name` line, and then what `check` must say."""

import re
from pathlib import Path

import pytest

from statuary.cli.main import main
from tests.writing import write

CORPUS = sorted(Path(__file__).with_name("bad").glob("*.txt"))


@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)
def test_a_bad_file_gets_exactly_this_message(path, tmp_path, monkeypatch, capsys):
    _, *parts = re.split(r"^--- (.+)\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    files = dict(zip(parts[::2], parts[1::2], strict=True))
    expected = files.pop("message")
    write(tmp_path, files)
    monkeypatch.chdir(tmp_path)
    assert main(["check", "."]) == 1
    assert capsys.readouterr().out == expected
