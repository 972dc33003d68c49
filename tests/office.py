"""A small fund to work in: a rule with assumed values, its library, and commands run there."""

import shlex
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

import statuary
from statuary.cli.main import main
from tests.writing import register, write

LEAVE = """
    language 1
    rule "Price of leave"
    statute "code"
    law as of paid_on

    input salary: money above $0      "Yearly salary"
    input years: years above 0        "Years to buy"
    input paid_on: date               "Day of payment"
    input officer: yes/no = no        "Whether an officer"
    reading rounding: cents | dollars "How to round"

    [1] cost_rate = by date
      from 2000-01-01: 10% assumed "Unseen."
      from 2020-01-01: 12%
    [1] fee = if officer then $5 else ($20 assumed "Unseen.")
    [1] factor(bought: years) = 1
    [2] require years <= 5 else "At most 5 years, not {years}."
    [1] output price = round(salary * cost_rate * years * factor(years) + fee,
      if rounding = cents then cent else dollar)

    settable factor, interpolated
    label paid_on "day of payment"
"""
LETTER = """
    language 1
    letter "Leave"
    when member.name
      paragraph "Dear {member.name},"
    when letter.eligible
      lead "{years} years cost {price} on {paid_on}, with a fee of {fee}."
      paragraph "{letter.calculation}"
    when not letter.eligible
      paragraph "{letter.reasons}"
    when letter.estimate
      paragraph "An estimate."
"""
MEMBER = "salary=50000 years=2 paid_on=2010-06-01"  # 50,000 x 10% x 2 + 20 = 10,020
MEMBERS = (
    "Name,salary,years,paid_on\nAnn Sample,50000,2,2010-06-01\nBo Sample,40000,6,2010-06-01\nCy "
    "Sample,lots,1,2010-06-01\nDi Sample,10000,1,2021-06-01\n"
)


class Ran(NamedTuple):
    status: int
    text: str  # both streams, with single spaces


class Office:
    def __init__(self, folder, capsys):
        self.folder, self.library, self._capsys = folder, folder / "fund", capsys
        law = {"rules/leave.rule": LEAVE, "rules/leave.letter": LETTER, "statutes/code.toml": register(1, 2)}
        write(self.library, law)
        write(folder, {"members.csv": MEMBERS})
        assert self.run("init fund --rule leave", library=False).status == 0

    def run(self, command, library=True):
        status = main([*shlex.split(command), *["--library", str(self.library)] * library])
        printed = self._capsys.readouterr()
        return Ran(status, " ".join((printed.out + printed.err).split()))

    def settings(self, text):
        write(
            self.library, {"statuary.toml": f'format = 1\nvalues = "values.xlsx"\nrules = ["leave"]\n{text}'}
        )

    def amendment(self, name, change, rule="leave", start=""):
        since = f", from {start}" * bool(start)
        write(
            self.library,
            {f"rules/{name}.rule": f'language 1\namendment "A"\namends "{rule}"{since}\n  {change}\n'},
        )

    def enter(self, name, value, start, source="The board", table=(), file="leave"):
        enter(self.library, file, name, value, start, source, table)

    def calc(self, rule="leave", choices=(), **inputs):
        member = {"salary": 50000, "years": 2, "paid_on": "2010-06-01"} | inputs
        return statuary.load(rule, library=self.library, **dict(choices)).calc(**member)

    def price(self, **inputs):
        return self.calc(**inputs).outputs["price"]


def enter(library, file, name, value, start, source, table=()):
    """As staff would: in the value's own row while that is free, and then in a copy."""
    book = openpyxl.load_workbook(path := Path(library, "values.xlsx"))
    sheet = book["Values"]
    rows = [row for row in sheet.iter_rows(min_row=3) if (row[6].value, row[7].value) == (file, name)]
    if rows and not rows[0][3].value:
        for cell, typed in zip(rows[0][1:4], (value or rows[0][1].value, start, source), strict=True):
            cell.value = typed
        value = rows[0][1].value
    else:
        sheet.append(["", value, start, source, "", "", file, name])
        if table:
            book.create_sheet(value).append([each.value for each in book[rows[0][1].value][1]])
    for row in table:
        book[value].append(row)
    book.save(path)


@pytest.fixture
def office(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STATUARY_LIBRARY", raising=False)
    return Office(tmp_path, capsys)
