import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import list_functions
from statuary.cli.main import main
from tests.writing import write

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code(page, language):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [text for kind, text in blocks if kind == language]


def test_the_readme_commands_run_and_print_what_it_shows(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    exchanges = "".join(code("README.md", "console")).split("$ statuary ")[1:]
    assert exchanges
    for command, _, shown in (each.partition("\n") for each in exchanges):
        assert main(shlex.split(command)) == 0, command
        assert capsys.readouterr().out.startswith(shown)


@pytest.mark.parametrize("page", ["docs/minnesota.md", "docs/minnesota-2003.md"])
def test_the_minnesota_commands_print_what_the_page_shows(page, capsys):
    for block in code(page, "console"):
        command, _, shown = block.removeprefix("$ statuary ").replace("\\\n", "").partition("\n")
        assert main(shlex.split(command)) == 0, command
        assert shown and capsys.readouterr().out.startswith(shown)


@pytest.mark.parametrize("page", ["docs/counsellors.md", "docs/auditors.md"])
def test_a_guide_runs_as_told(page, tmp_path, monkeypatch, capsys):
    """A line of three dots stands for any lines. A line of settings takes the place of the one so named."""
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    text, commands = (ROOT / page).read_text("utf-8"), 0
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        if kind == "toml":
            settings = tmp_path / "our-fund/statuary.toml"
            line = rf"(?m)^{re.escape(block.split()[0])}.*\n"
            settings.write_text(re.sub(line, block, settings.read_text()))
        for exchange in block.replace("\\\n", "").split("$ statuary ")[1:]:
            command, _, shown = exchange.partition("\n")
            assert main(shlex.split(command)) == ("NOT THE SAME" in shown), command
            pattern = ".*".join(
                re.escape(" ".join(each.split())) for each in re.split(r"(?m)^\.\.\.$", shown)
            )
            assert re.fullmatch(pattern, " ".join(capsys.readouterr().out.split())), command
            commands += 1
    assert commands == text.count("$ statuary ")


def test_the_first_command_of_the_readme_prices_a_teacher_and_windows_gets_the_same(tmp_path):
    """In a copy whose .venv is the one that runs these tests, so that nothing is installed."""
    (command, _), (windows,) = code("README.md", "sh"), code("README.md", "bat")
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    printed = subprocess.run(
        command, shell=True, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    amounts = re.findall(
        r"\$[\d,.]+\d", re.search("The price is .*", (ROOT / "README.md").read_text("utf-8"))[0]
    )
    assert len(amounts) == 3 and all(each in printed for each in amounts)
    assert windows.endswith(command.partition(".sh")[2])


def test_the_python_example_runs(capsys):
    exec(code("docs/commands.md", "python")[0], {})
    assert "$35,435.98" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["check", "test"])
def test_the_language_pages_first_rule_and_register_pass(tmp_path, command):
    rule, register = code("docs/language.md", "")[0], code("docs/language.md", "toml")[0]
    write(tmp_path, {"rules/xx/leave.rule": rule, "statutes/xx/leave.toml": register})
    assert main([command, str(tmp_path)]) == 0


def test_the_list_of_functions_is_current():
    assert list_functions.PAGE.read_text("utf-8") == list_functions.page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []
