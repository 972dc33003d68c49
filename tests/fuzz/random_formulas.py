"""Random formulas for the files of a random library. Every value is a plain number, and a few fail."""

import re
from datetime import date

DAWN = date(1990, 1, 1)
EDGES = [date(year, 7, 1) for year in range(2000, 2030, 5)]

# {number} and {test} are smaller formulas, {each} is one that may use the loop's variable {k}, and the rest
# are drawn from the words in hand. Divisors are whole numbers, so that a float is zero when a fraction is.
LOOPS = [
    "sum({each} for {k} from 1 to {end})",
    "average({each} for {k} from 0 to {end} where {k} != 2)",
    "count({each} > 3 for {k} from 2 to {end})",
    "last(12 / ({k} - 1) + {each} for {k} from 1 to {end})",
    "last({each} for {k} from 0 to {end} where 12 / ({k} - 7.5) < 0)",
    "last({k} for {k} from 1 to {end} where 12 / ({k} * n - 21) != 4)",
    "first(12 / ({k} - 3) + {each} for {k} from 0 to {end} where 12 / (4 - {k}) > 3)",
    "sum({each} for {k} in {items})",
]
FORMS = {
    "loop": LOOPS,
    "number": [
        "({number} + {number})",
        "({value} + {number})",
        "({value} - {number})",
        "({value} * {small} + {value})",
        "max({number}, {number})",
        "round({number}, 0.1)",
        "(round_down({money} - $149,000, cent) / $1,000)",
        "(if {test} then {number} else {number})",
        '(if {whole} != 7 then {number} else fail "Not seven.")',
        f"(by date from {DAWN}: {{number}} from {{edge}}: {{number}})",
        "(by {choice} red: {number} otherwise: {number})",
        "{function}({number}, {number})",
        "{keyworded}(a: {number}, b: {number})",
        "{keyworded}(b: {value}, a: {small})",
        "({number} with {settable} = {number})",
        "({definition} with {settable} = {number})",
        "({definition} with {settable} = {small}, {choice} = green)",
        "({definition} with {whole} = {whole} + 1)",
        "({definition} with {dating} = {edge})",
        "({value} with {dating} = {edge})",
        "(if {whole} != 5 then {value} else ({definition} with {dating} = 1980-01-01))",
        "({column} with {settable} = {small})",
        "({column} with {whole} = 4)",
        "({column} with {dating} = {edge})",
        "({planned} with plan = north)",
        "({planned} with {plan_term} = {number})",
        *LOOPS,
        "sum({list})",
        "last({list})",
    ],
    "test": [
        "{number} > {number}",
        "{value} <= {small}",
        "{whole} >= 3",
        "{choice} = red",
        "law_date >= {edge}",
        "({test} and {test})",
        "({test} or not {test})",
    ],
}
# A loop of unknown length inside another would pass the limit on operations, so only outer loops may vary.
FIXED_LOOPS = {"end": ["3", "5"], "items": ["list(1, n, 2.5)"]}
COMMON = {"small": ["1", "2", "3", "0.5", "1.25"], "edge": EDGES, "dating": ["law_date"]} | FIXED_LOOPS


def adding(words, **more):
    return words | {kind: [*words.get(kind, ()), *each] for kind, each in more.items()}


def formula(rng, words, depth=2, kind="number"):
    if depth <= 0:
        leaves = words["value"][-4:] + words["value"] + words["small"][:3]
        return rng.choice(leaves) if kind == "number" else f"{rng.choice(words['value'])} > 2"
    variable = f"k{depth}"

    def fill(match):
        if match[1] in FORMS:
            return formula(rng, words, depth - rng.choice([1, 1, 2]), match[1])
        if match[1] == "each":
            return formula(rng, adding(words | FIXED_LOOPS, value=[variable] * 2), depth - 1)
        return variable if match[1] == "k" else str(rng.choice(words[match[1]]))

    known = {*words, *FORMS, "each", "k"}
    forms = [form for form in FORMS[kind] if known.issuperset(re.findall(r"{(\w+)}", form))]
    return re.sub(r"{(\w+)}", fill, rng.choice(forms))
