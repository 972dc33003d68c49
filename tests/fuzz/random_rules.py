"""Random well-typed rules, and random cases for them. Some branches fail on purpose."""

from datetime import date, timedelta

HEAD = """language 1
rule "A random rule"
law as of day
input day: date "Day of the case"
input start: date "An earlier day"
input pay: money from $0 "Pay"
input share: rate "A rate"
input span: years from 0 to 50 "Some years"
input flag: yes/no "A flag"
input colour: red | green | blue = green "A choice"
input bonus: money optional "An optional amount"
"""
INPUTS = {"money": ["pay"], "number": ["share", "span"], "date": ["day", "start"], "yes/no": ["flag"]}
TABLES = {"random-table.csv": "x,y\n0,1.5\n5,2\n10,0\n40,-3\n"}
TABLE_LINES = """stepped_y(x: number): number = table "random-table.csv" column "y", stepped
smooth_y(x: number): number = table "random-table.csv" column "y", interpolated
exact_y(x: number): number = table "random-table.csv" column "y"
"""
# {m} is money, {n} a number, {d} a date, {b} yes/no, and {t} the formula's own type.
FORMS = {
    "money": [
        "({m} + {m})", "({m} - {m})", "({m} * {n})", "({m} / {n})", "round({m}, cent)",
        "round_up({m}, dollar)",
        "round_down({m}, $0.05)", "max({m}, {m})", "average({m}, {m}, {m})", "abs({m})", "(-{m})",
        "(if given(bonus) then bonus else {m})", "(if {b} then {m} else bonus)",
    ],
    "number": [
        "({n} + {n})", "({n} - {n})", "({n} * {n})", "({n} / {n})", "({m} / {m})", "(1.05 ^ min({n}, 60))",
        "floor({n})", "ceiling({n})", "min({n}, {n})", "round({n}, 0.01)", "years_between({d}, {d})",
        "days_between({d}, {d})", "month_of({d})", "stepped_y({n})", "smooth_y({n})",
        "(if {b} then {n} else exact_y({n}))", "sum({n} * k for k from 1 to 3)",
    ],
    "date": ["add_months({d}, floor(span))", "add_days({d}, 45)", "add_years({d}, 2)", "max({d}, {d})"],
    "yes/no": [
        "({m} > {m})", "({n} <= {n})", "({n} = {n})", "({d} < {d})", "({b} and {b})", "({b} or {b})",
        "(not {b})", "(colour in (red, blue))", "(colour != green)",
    ],
}  # fmt: skip
ANY_TYPE = [
    "(if {b} then {t} else {t})",
    '(if {b} or {b} then {t} else fail "No value for {{pay}}.")',
    "(by colour red: {t} green, blue: {t})",
    "(by date from 1996-01-01: {t} from 2010-07-01: {t})",
    '({t} assumed "A guess.")',
    "({t} with pay = {m})",
    "({t} with span = {n}, flag = {b})",
]
# What a spreadsheet formula cannot be expected to say.
LOOPS = {
    "money": ["sum({m} * k for k from 1 to span where {b})", "last(list({m} * k for k from 0 to span))"],
    "number": [
        "product(1 + share / k for k from 1 to span)", "count({n} > k for k from 0 to 20)",
        "first(k for k from 1 to 30 where k * {n} > 12)", "max({n} - k for k from 1 to span)",
        "sum(sum(j * k for j from 1 to k) for k from 1 to span)", "item(list({n}, {n}), ceiling(span / 20))",
        "average(if {b} then list({n}) else list({n}, {n}, 3))", "({n} ^ {n})", "ln({n})", "exp({n})",
    ],
}  # fmt: skip
LETTERS = {"m": "money", "n": "number", "d": "date", "b": "yes/no"}


def _literal(rng, kind):
    return rng.choice(
        {
            "money": ["$0", "$16.025", "$100", "$1,234.56"],
            "number": ["0", "1", "2", "5", "0.1", "4.75%", "33.9"],
            "date": ["2000-02-29", "2010-07-01", "2015-01-31"],
            "yes/no": ["yes", "no"],
        }[kind]
    )


def _formula(rng, kind, names, depth, loops):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(names[kind]) if rng.random() < 0.75 else _literal(rng, kind)
    forms = ANY_TYPE if rng.random() < 0.25 else FORMS[kind] + (LOOPS.get(kind, []) if loops else [])

    class Parts(dict):
        def __missing__(self, letter):
            return _formula(rng, LETTERS.get(letter, kind), names, depth - 1, loops)

    return rng.choice(forms).format_map(Parts())


def random_rule(rng, loops=True):
    """The text of a rule. Put `TABLES` beside it."""
    names = {kind: list(own) for kind, own in INPUTS.items()}
    lines = []

    def formula(kind, depth=3):
        return _formula(rng, kind, names, depth, loops)

    for number in range(rng.randint(2, 6)):
        kind = rng.choice(list(names)) if number else "money"
        name = f"value_{number}"
        lines.append(f"output {name} = {formula(kind)}")
        for _ in range(rng.choice([0, 0, 0, 1, 2])):
            lines.append(f"notwithstanding {name} = {formula(kind, 1)} when {formula('yes/no', 1)}")
        names[kind].append(name)
    if loops and rng.random() < 0.4:
        lines += [
            "schedule fund for year from 1 to span",
            f"  opening = previous(closing, {formula('money', 1)})",
            f"  output closing = round(opening * (1 + share) - {formula('money', 1)}, cent)",
        ]
    for statement in (
        'require {} or {} else "Barred."',
        'require {} or {} else "Late."',
        'require {} or {} else "Barred at {{span}}."',
        'check pay: {} or {} else "Odd pay."',
    ):
        if rng.random() < 0.3:
            lines.append(statement.format(formula("yes/no", 2), formula("yes/no", 1)))
    if rng.random() < 0.4:
        message = rng.choice(["Careful.", "Mind {colour}."])
        lines.append(f'warn "{message}" when {formula("yes/no", 2)}')
    return HEAD + TABLE_LINES + "\n".join(lines) + "\n"


def random_case(rng):
    start = rng.choice(
        [date(1996, 2, 29), date(2000, 1, 31), date(1995, 1, 1) + timedelta(rng.randint(0, 6000))]
    )
    return {
        "day": start + timedelta(rng.choice([0, 365, 1461, rng.randint(0, 9000)])),
        "start": start,
        "pay": rng.choice([0.0, 16.025, 100.0, round(rng.uniform(0, 90_000), 2)]),
        "share": rng.choice([0.0, 0.0475, round(rng.uniform(-0.5, 0.5), 4)]),
        "span": rng.choice(
            [0.0, 5.0, 10.0, round(rng.uniform(0, 50), 2), 51.0 if rng.random() < 0.1 else 1.0]
        ),
        "flag": rng.random() < 0.5 if rng.random() < 0.97 else None,
        "colour": rng.choice(["red", "green", "blue", None]),
        "bonus": rng.choice([None, 250.0, 0.0]),
    }
