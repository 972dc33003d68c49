"""A small body of law whose every price can be worked out in the head."""

import json
import shlex
from textwrap import dedent, indent
from typing import NamedTuple

from statuary.cli.main import main
from tests.writing import register, write

LEAVE = """
    language 1
    rule "Price of leave"
    statute "leave"
    law as of paid_on

    input salary: money above $0      "Yearly salary"
    input years: years above 0 to 40  "Years to buy"
    input paid_on: date               "Day of payment"
    input kind: study | sick = study  "Kind of leave"

    reading part_years: exact | whole  "The text is silent."

    [1] cost_rate = 10%
    [1] counted_years = by part_years
          exact: years
          whole: floor(years)
    [1] output price = round(salary * cost_rate * counted_years, cent)  "What the member pays"
    [1] output due_on = add_years(paid_on, 1)
    [2] cap: years = 5
    [2] require years <= cap else "At most {cap} years may be bought."

    version enacted, in force from 2000-01-01 through 2009-12-31
    version revised amends enacted, in force from 2010-01-01 through 2019-12-31
      replace cap = 6

    example "Two years", published in "A report"
      given salary = $50,100, years = 2, paid_on = 2005-01-01
      expect price = $10,000 to the nearest $100

    example "Too many", derived
      like "Two years"
      given years = 5.5
      expect ineligible [2]
"""
BILLING = """
    language 1
    rule "Price with a fee"
    use "leave" as leave
    output total = leave.price + $25
    output most = leave.cap

    example "With the fee", derived "50,000 x 10% + 25"
      given salary = $50,000, years = 1, paid_on = 2005-01-01
      expect total = $5,025
"""
# The prices are 10,000; 18,000; none (over the cap of 5); 44,000 (the cap is 6 by then); none.
MEMBERS = """
    id,salary,years,paid_on
    Sample 001,50000,2,2005-01-01
    Sample 002,40000,4.5,2005-01-01
    Sample 003,60000,5.5,2005-01-01
    Sample 004,80000,5.5,2015-01-01
    Sample 005,30000,9,2015-01-01
"""


class Ran(NamedTuple):
    status: int
    printed: str

    @property
    def text(self):
        """Without the line breaks, which fall where they may."""
        return " ".join(self.printed.split())

    @property
    def json(self):
        return json.loads(self.printed)


class Desk:
    """A drafter's folder, with the law above in it."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        files = {"leave.rule": LEAVE, "billing.rule": BILLING, "leave.toml": register("1", "2")}
        self.write(files | {"members.csv": MEMBERS})

    def write(self, files):
        write(self.folder, files)

    def rule(self, name, body):
        self.write({f"{name}.rule": f'language 1\nrule "{name}"\n{dedent(body)}'})

    def amend(self, name, changes, target='"leave"', examples="", title="A draft"):
        head = f'language 1\namendment "{title}"\namends {target}\n'
        self.write({f"{name}.rule": f"{head}{indent(dedent(changes), '  ')}\n{dedent(examples)}"})

    def run(self, line):
        status = main([*shlex.split(line), "--library", str(self.folder)])
        printed = self._capsys.readouterr()
        return Ran(status, printed.out or printed.err)
