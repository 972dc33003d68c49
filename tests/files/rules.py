"""Small rules whose answers can be worked in the head, and a way to run the commands on them."""

import csv

from statuary.cli.main import main

PURCHASE = """\
language 1
rule "Sample purchase"
law as of bought

input plan: teachers | police_fire  "The plan"
input bought: date                  "Day of purchase"
input salary: money                 "Yearly salary"
input vested: yes/no = yes          "Whether vested"
input military_years: years = 0     "Military service"

require vested else "Only a vested member may buy."
warn "Police are priced as teachers." when plan = police_fire

share = by date
  from 2000-01-01: 10%
  from 2010-01-01: 20%

output price = salary * share
output charged = share
output large = price >= $5,000
output paid = bought
output fund = plan
"""

EXPERIENCE = """\
language 1
rule "Sample experience study"

input age: years        "Age"
input exposure: number  "Members at risk"

output expected = exposure * (if age < 60 then 10% else 20%)
"""


def run(folder, command, members, *options, rule=PURCHASE):
    """The exit status of a command on `members`: a path, or the text of a CSV file."""
    (folder / "sample.rule").write_text(rule, encoding="utf-8")
    if isinstance(members, str):
        (folder / "members.csv").write_text(members, encoding="utf-8")
        members = folder / "members.csv"
    return main([command, str(folder / "sample.rule"), str(members), *map(str, options)])


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))
