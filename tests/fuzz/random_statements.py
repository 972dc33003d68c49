"""Random statements, in groups that a version or an amendment can restate without breaking any other.

A maker takes the words that a group may use, and gives its lines. A group uses only the words of those
before it, so no choice of restatements makes a cycle.
"""

from typing import NamedTuple

from tests.fuzz.random_formulas import adding, formula


class Line(NamedTuple):
    name: str | None
    text: str
    action: str = ""  # replace, strike or nothing

    def __str__(self):
        return f"strike {self.name}" if self.action == "strike" else f"{self.action} {self.text}".strip()


def definition(rng, words, name):
    return [Line(name, f"{name} = {formula(rng, words)}")]


def output(rng, words, name):
    return [Line(name, f"output {name} = {formula(rng, words)} + {rng.choice(words['value'][-5:])}")]


def mention(value):
    """An input is required only if a formula rests on it. This one does, and is never worked out."""
    return [Line(None, f'warn "Never." when n > 1000 and {value} > 0')]


def plain_input(rng, words, name, may_be_required=True):
    bounds = rng.choice(["", "", " from 0", " to 7", " above 1 below 12"])
    default = "" if may_be_required and rng.random() < 0.5 else f" = {rng.randint(2, 6)}"
    return [Line(name, f'input {name}: number{bounds}{default} "Help"')]


def new_input(rng, words, name, spare):
    """A spare one may be struck, so nothing mentions it."""
    return plain_input(rng, words, name, not spare) + ([] if spare else mention(name))


def own_input(rng, words, name):
    """An input that may be optional, and the definition through which it is used."""
    line, body = plain_input(rng, words, name)[0], name
    if rng.random() < 0.3:
        line = Line(name, f'input {name}: number optional "Help"')
        body = f"if given({name}) or n > 5 then {name} else 1.5"
    elif rng.random() < 0.2:
        line = Line(name, f'input {name}: number = n + {rng.randint(1, 3)} "Help"')
    return [line, Line(f"from_{name}", f"from_{name} = {body}")]


def choice(rng, words, name):
    """An input or a reading, and a definition that covers exactly its choices."""
    choices = ["red", "green", *rng.sample(["blue", "grey"], rng.randint(0, 2))]
    rng.shuffle(choices)
    default = rng.choice(["", f" = {rng.choice(choices)}"]) if name.startswith("kind") else None
    declared = f"{name}: {' | '.join(choices)}"
    text = f"reading {declared}" if default is None else f"input {declared}{default}"
    cases = "".join(f"\n  {each}: {rng.randint(1, 9)}" for each in choices)
    return [Line(name, f'{text} "Help"'), Line(f"by_{name}", f"by_{name} = by {name}{cases}")]


def function(rng, words, name, parameters="ab"):
    first, second = rng.sample(parameters, 2)
    body = f"{parameters[0]} * 2 - {formula(rng, adding(words, value=[parameters[1]] * 3), 1)}"
    return [Line(name, f"{name}({first}: number, {second}: number) = {body}")]


def renamed_function(rng, words, name):
    """A function whose parameters have no fixed names, and the only caller that names them."""
    first, second = parameters = rng.sample("pqr", 2)
    caller = Line(f"call_{name}", f"call_{name} = {name}({first}: n, {second}: {rng.randint(1, 9)})")
    return [*function(rng, words, name, parameters), caller]


def loop(rng, words, name):
    varying = words | {"end": ["n", "n", "14"], "items": words.get("list", words["items"])}
    return [Line(name, f"output {name} = {formula(rng, varying, 2, 'loop')}")]


def schedule(rng, words, name):
    over = rng.choice(["from 1 to 3", "from 1 to 14", "from 0 to n"])
    words = adding(words, value=["row"])
    lines = [f"schedule {name} for row {over}"]
    lines.append(f"opening = previous({name}_end, 1) * 0.5 + {rng.choice(words['value'])}")
    lines.append(f"step = n + early + {formula(rng, adding(words, value=['opening']), 1)}")
    words = adding(words, value=["opening", "step"], column=["opening", "step"])
    supposed = f"({rng.choice(words['column'])} with {rng.choice(['n', 'early'])} = row)"
    lines.append(f"output {name}_end = {rng.choice(['step', 'step', supposed])} + {formula(rng, words, 1)}")
    return [Line(name, "\n  ".join(lines))]


def use(rng, words, name, file):
    """A `use`, and the definition that says when its values may be asked for."""
    version = file.pin(rng) if rng.random() < 0.3 else ""
    tests = ["yes", "yes", formula(rng, words, 1, "test")]
    test = rng.choice(tests if version or not file.versions else [*tests, *[f"in_force({name})"] * 3])
    when = "" if test == "yes" else f" when wants_{name}"
    bound = rng.choice([f" with x_{file.tag} = {formula(rng, words, 0)}", " with n = n + 1", "", ""])
    text = f'use "{file.id}"{version and f" version {version}"} as {name}{when}{bound}'
    return [Line(name, text), Line(f"wants_{name}", f"wants_{name} = {test}")]


def exception(rng, words, name):
    return [
        Line(None, f"notwithstanding {name} = {formula(rng, words, 1)} when {formula(rng, words, 1, 'test')}")
    ]


def condition(rng, words):
    test, number, rare = formula(rng, words, 1, "test"), rng.randrange(10**6), rng.randint(2, 7)
    texts = [
        f'require n != {rare} or {test} else "Requirement {number}."',
        f'check n: n != {max(rare, 6)} or {test} else "Check {number}."',
        f'warn "Warning {number}." when {test}',
    ]
    return [Line(None, rng.choices(texts, [2, 1, 2])[0])]
