"""Follows docs/drafting.md: writes its files, runs its commands, and holds it to what it says they print."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from statuary.cli.main import main

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "drafting.md").read_text(encoding="utf-8")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STATUARY_LIBRARY", raising=False)
    return tmp_path


def as_pattern(shown):
    """Whatever the spacing, which depends on the widest line, shown or not."""
    parts = re.split(r"^\.\.\.$", shown, flags=re.MULTILINE)
    return ".*".join(re.escape(" ".join(part.split())) for part in parts)


def test_the_story_runs_as_told(folder, capsys):
    commands = 0
    for block in re.finditer(r"^```(rule|console)\n(.*?)^```$", GUIDE, re.MULTILINE | re.DOTALL):
        if block[1] == "rule":
            name = re.findall(r"`(\w+\.rule)`", GUIDE[: block.start()])[-1]
            (folder / name).write_text(block[2])
            continue
        for exchange in block[2].replace("\\\n", "").split("$ statuary ")[1:]:
            command, _, shown = exchange.partition("\n")
            status = main(shlex.split(command))
            printed = capsys.readouterr().out
            assert re.fullmatch(as_pattern(shown), " ".join(printed.split())), f"{command}\n{printed}"
            assert status == (1 if re.search(r"[1-9] faults?\.", shown) else 0), command
            commands += 1
    assert commands == GUIDE.count("$ statuary ")
    assert all((folder / name).stat().st_size > 5_000 for name in ("sb669.html", "note.html", "note.xlsx"))


@pytest.mark.parametrize("sides", re.findall(r"^\| [^|]+ \| `((?:pa|mn)/.*)` \|$", GUIDE, re.MULTILINE))
def test_each_way_to_choose_the_sides_finds_a_difference(folder, capsys, sides):
    (folder / "early.rule").write_text(
        'language 1\namendment "A"\namends "pa/sb669"\n  replace rate_cap = 12%'
    )
    members = "samples/pa-officers.csv" if sides.startswith("pa") else "samples/mn-teachers.csv"
    assert main(["compare", *sides.split(), members]) == 0
    assert "{+" in capsys.readouterr().out
