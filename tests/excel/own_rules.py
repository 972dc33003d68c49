"""A user's own rule folder, with every kind of input and output, and with some faults."""

from datetime import datetime

LEAVE = """language 1
rule "Price of leave"
statute "xx/leave"
input salary: money above $0    "Yearly salary"
input years: years above 0      "Years to buy"
input fee: money = $25          "The fund's fee"
[1] require years <= 5 else "At most 5 years may be bought."
[1] output price = round(salary * 10% * years + fee, cent)
"""
_RULES = {
    "xx/leave": LEAVE,
    "xx/pay-history": """input pays: list of money "Pay in each year"
input share: rate "The share taken"
[1] output total = sum(pay * share for pay in pays)
""",
    "xx/doubling": """input start: money "The first amount"
input turns: number from 0 "How many"
[1] schedule growth for turn from 1 to turns
  output amounts = previous(amounts, start) * 2
""",
    # Neither `date` nor `type` can be an argument in VBA, and a required input follows an optional one.
    "xx/kinds": """input type: early | late = early "When"
input date: date "A day"
input caller: text optional "Who asks"
[1] output next_year = add_years(date, 1)
[1] output is_early = type = early
[1] output timing: early | late = type
[1] output asker = if given(caller) then caller else "nobody"
""",
    "sb669": 'input pay: money "Pay"\n[1] output twice = pay * 2\n',
    "xx/broken": 'input pay: money "Pay"\n[1] output price = pay + 5%\n',
}
_REGISTER = """title = "Credit for leave"
citation = "Example Code 12.3"
kind = "report"
where = "Nowhere: it is invented"
recorded_through = 2024-12-31

[[clause]]
id = "1"
summary = "A year costs a share of salary."
"""
RAISE_THE_CAP = 'language 1\namendment "Raise the cap"\namends "pa/sb669"\n  replace rate_cap = 12%\n'

# Foster & Foster's third scenario. 10% of the average pay, for 3 years, is 16,100; and 17 years pass.
OFFICER = {
    "normal_cost_rate": 0.12,
    "pay_year_1": 46000.0,
    "pay_year_2": 53500.0,
    "pay_year_3": 61500.0,
    "years_purchased": 3.0,
    "entry_date": datetime(2005, 7, 1),
    "payment_date": datetime(2022, 7, 1),
    "vested": True,
}
OFFICER_PRICE = round(16_100 * 1.0475**17, 2)


def rule_text(body, title="A rule of our own"):
    return body if body.startswith("language") else f'language 1\nrule "{title}"\nstatute "xx/leave"\n{body}'


def write_rule(folder, rule_id, body):
    path = folder / "rules" / f"{rule_id}.rule"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(rule_text(body), encoding="utf-8")
    return path


def write_library(folder, only=None):
    register = folder / "statutes" / "xx" / "leave.toml"
    register.parent.mkdir(parents=True)
    register.write_text(_REGISTER)
    for rule_id, body in (_RULES | {"xx/raise-cap": RAISE_THE_CAP}).items():
        if only is None or rule_id in only:
            write_rule(folder, rule_id, body)
    return folder
