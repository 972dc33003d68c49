"""Recalculates workbooks in LibreOffice, several to a launch.

answers = recalculate([(rule, [inputs, inputs, ...]), ...], tmp_path)
assert_agree(rule, cases, answers[0])
"""

import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from statuary.values.reading import BadValue, read_value
from statuary_excel.sheets.book import Answer, difference, write_table
from statuary_excel.sheets.entries import entry
from statuary_excel.sheets.table import Member

MISSING = (
    "These tests recalculate workbooks in LibreOffice, and soffice is not on the PATH. "
    "Install it; on Debian: apt-get install libreoffice-calc"
)
# Otherwise LibreOffice trusts the values that a file stores.
ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""


def convert(paths, folder, to="xlsx"):
    """The files as LibreOffice saves them, in the same order. The profile is private to `folder`."""
    soffice = shutil.which("soffice")
    if not soffice:
        pytest.fail(MISSING, pytrace=False)
    profile, out = folder / "profile", folder / "recalculated"
    (profile / "user").mkdir(parents=True, exist_ok=True)
    (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    words = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", to, "--outdir", out]
    run = subprocess.run([soffice, *words, *paths], capture_output=True, text=True, timeout=900)
    saved = [out / path.with_suffix(f".{to}").name for path in paths]
    assert all(path.exists() for path in saved), run.stdout + run.stderr
    return saved


def forget_values(path):
    """Takes out every stored result, so that any value read back is LibreOffice's own."""
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(path, "w") as target:
        for name, content in parts.items():
            target.writestr(name, re.sub(rb'(?: t="\w+")?(><f>[^<]*</f>)<v>[^<]*</v>', rb"\1", content))


def typed(rule, case):
    """A case as its cells hold it. A value that cannot be read goes in as it stands."""
    cells = {}
    for each in rule.inputs:
        try:
            cells[each.name] = entry(each.type, read_value(each.type, case.get(each.name)))
        except BadValue:
            cells[each.name] = case[each.name]
    return cells


def answers_in(path):
    """An `Answer` for each row of a recalculated table."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    book._date_formats = set()  # dates stay the numbers that the cells hold
    headings, *rows = book["Members"].iter_rows(values_only=True)
    first, last = headings.index("status"), headings.index("message")
    answers = []
    for row in rows:
        outputs = dict(zip(headings[first + 1 : last], row[first + 1 : last], strict=True))
        if row[first] != "ok":
            assert set(outputs.values()) == {"#N/A"}, outputs
        shown = {
            name: value for name, value in outputs.items() if row[first] == "ok" and value not in (None, "")
        }
        answers.append(Answer(row[first], shown, row[last] or "", row[last + 1] or ""))
    book.close()
    return answers


def recalculate(jobs, folder, stored=None):
    """For each (Rule, list of input dicts), LibreOffice's `Answer` to each dict.

    A rule that cannot be a workbook raises StatuaryError. A list given as `stored` gains the answers that
    each file held before it was recalculated.
    """
    paths = [folder / f"table-{number}.xlsx" for number in range(len(jobs))]
    for path, (rule, cases) in zip(paths, jobs, strict=True):
        answers = write_table(rule, path, [], [Member([], typed(rule, case)) for case in cases])
        forget_values(path)
        if stored is not None:
            stored.append(answers)
    return [answers_in(path) for path in convert(paths, folder)]


def assert_agree(rule, cases, answers):
    """The same status, outputs, reasons for being ineligible, and warnings as the engine's."""
    for case, answer in zip(cases, answers, strict=True):
        result = rule.calc(**case)
        assert difference(rule, result, answer) is None, (difference(rule, result, answer), case)
        assert bool(answer.message) == (result.status != "ok"), (case, answer)
        if result.status == "ineligible":
            assert all(each.message in answer.message for each in result.reasons), (case, answer)
        # The engine cuts a long list of assumed values short, and has its own for an ineligible member.
        for warning in result.warnings:
            if result.status == "ok" or "rests on assumed" not in warning:
                names = re.sub(r" and \d+ more\.$", "", warning)
                if "rests on assumed" in warning:
                    names = re.sub(r" and (?=[\w ]+\.$)", ", ", names)
                assert answer.warnings.count(names) == 1, (case, warning, answer)
        assert bool(answer.warnings) <= bool(result.warnings), (case, answer)
