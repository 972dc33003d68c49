"""Random libraries whose text is sound on every date, with amendments to them and cases for them.

The rule is `base`, `child` or `grandchild`, each of which extends the one before. `base` may use `fee`,
which may use `inner`, and may choose between two plans that extend `terms`. All share the input `n`.
"""

import random
import re
from datetime import date
from functools import partial
from typing import NamedTuple

from tests.fuzz import random_statements as make
from tests.fuzz.random_files import DAY, File, Version, block
from tests.fuzz.random_formulas import DAWN, EDGES, adding
from tests.fuzz.random_statements import Line

DAYS = [DAWN - DAY, DAWN, *(edge + step * DAY for edge in EDGES for step in (-1, 0, 1))]


class Amendment(NamedTuple):
    id: str
    day: date | None
    sections: dict

    def __str__(self):
        since = f", from {self.day}" if self.day else ""
        sections = [block(f'amends "{file}"{since}', changes) for file, changes in self.sections.items()]
        return "\n".join(["language 1", f'amendment "{self.id}"', *sections]) + "\n"

    @property
    def first_day(self):
        return self.day or date.min

    @property
    def complete_on(self):
        """A version that is added counts only from its first day, which an edited file has no way to say."""
        changes = [each for changes in self.sections.values() for each in changes]
        return max([self.first_day, *(each.first for each in changes if each.name == "added")])


class Library:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.files = {}
        rule = self._base()
        for name in ["child", "grandchild"][: rng.choice([0, 0, 1, 1, 2])]:
            rule = self._extension(rule, name, "rule")
            rule.define(rng, f"total_{name}", make.output)
            self._finish(rule, 0.4)
        self.rule = rule.id
        self.options = {}
        if rule.versions and rng.random() < 0.2:
            self.options["version"] = rule.pin(rng)
        if rng.random() < 0.08:
            self.options["on"] = rng.choice(DAYS[2:])
        self.amendments = sorted(self._amendments(), key=lambda each: each.first_day)
        self.cases = self._cases()

    def texts(self):
        return {each.id: str(each) for each in [*self.files.values(), *self.amendments]}

    def edited(self, amendments):
        """The texts with some of the amendments written into them."""
        files = dict(self.files)
        for amendment in amendments:
            for name, changes in amendment.sections.items():
                files[name] = files[name].edited(changes)
        return {name: str(file) for name, file in files.items()}

    def _start(self, name, kind, dated=False, alone=True):
        """A file that the rule reaches in two ways has no choice input, as both would have to agree on it."""
        rng, file = self.rng, File(name, [f'{kind} "{name}"'])
        if dated:
            optional = " optional" * (name == "base" and rng.random() < 0.2)
            file.heading += ["law as of day", f'input day: date{optional} "Help"']
            file.words = adding(file.words, dating=["day"])
        file.add(rng, make.plain_input, "n", value=["n"], whole=["n"])
        self._own_input(file)
        for each in [f"way_{name}", *[f"kind_{name}"] * alone]:
            if rng.random() < 0.5:
                file.add(
                    rng, make.choice, each, choice=[each], value=[f"by_{each}"], definition=[f"by_{each}"]
                )
                file.lines += make.mention(f"by_{each}") * each.startswith("kind")
        if rng.random() < 0.3:
            file.add(rng, make.renamed_function, "g", function=["g"], value=["call_g"])
        if rng.random() < 0.3:
            file.lines += make.exception(rng, adding(file.words, value=["a", "b"]), "f")
        file.add(rng, make.function, "f", function=["f"], keyworded=["f"])
        file.define(rng, "early")
        return file

    def _own_input(self, file):
        name = f"x_{file.tag}"
        file.add(self.rng, make.own_input, name, value=[f"from_{name}"], settable=[name])
        file.lines += make.mention(f"from_{name}")

    def _finish(self, file, versioned):
        rng = self.rng
        for _ in range(rng.randint(0, 2)):
            file.lines += make.condition(rng, file.words)
        if rng.random() < 0.4:
            file.lines += (lines := file.addition(rng, spare=True))
            file.spare.append([line.name for line in reversed(lines)])
        if rng.random() < versioned:
            file.add_versions(rng)
        self.files[file.id] = file
        return file

    def _extension(self, base, name, kind):
        file = base.extension(self.rng, name, kind)
        file.lines += file.changes(self.rng, self.rng.randint(0, 2), set())
        return file

    def _may_capture(self, file, name):
        """The name is given now, perhaps to be struck, or is left for a version or an amendment to add."""
        rng, spare = self.rng, self.rng.random() < 0.25
        kind = rng.choice([make.definition, make.definition, partial(make.new_input, spare=spare)])
        maker = partial(kind, rng, file.words, name)
        if spare:
            file.lines += maker()
            file.spare.append([name])
        else:
            file.captures.append(maker)

    def _use(self, file, used, names):
        self._may_capture(file, f"x_{used.tag}")
        for name in names:
            values = [f"{name}.result", f"{name}.f(b: 1, a: n)"]
            guarded = [f"(if wants_{name} then {each} else 0)" for each in values]
            file.add(self.rng, make.use, name, used, value=guarded[::-1], settable=[f"{name}.early"])

    def _used(self, name, alone, inner=None):
        file = self._start(name, "rule", self.rng.random() < 0.25, alone)
        if inner:
            self._use(file, inner, ["deep"])
        file.define(self.rng, "result", make.output)
        return self._finish(file, 0.5)

    def _plans(self, user):
        rng, terms = self.rng, self._start("terms", "library", alone=False)
        early = terms.words
        terms.lines.append(Line(None, 'needs share: number "Help"'))
        terms.words = adding(early, value=["share"] * 3, settable=["share"])
        terms.define(rng, "due")
        self._finish(terms, 0.3)
        for name in ("north", "south"):
            plan = terms.extension(rng, f"plans/{name}", "plan")
            plan.words, plan.spare = early, []
            self._own_input(plan)
            plan.define(rng, "share")
            plan.lines += plan.changes(rng, rng.randint(0, 1), {"share", f"x_{name}"})
            self._finish(plan, 0.3)
        for name in ("x_terms", "x_north"):
            self._may_capture(user, name)
        user.lines.append(Line("plan", 'input plan: plan from "plans" "Help"'))
        user.lines += make.mention("plan.due")
        values, terms = ["plan.share", "plan.due"], ["plan.share", "plan.early"]
        user.words = adding(user.words, value=values, planned=values, settable=terms, plan_term=terms)

    def _base(self):
        rng, file = self.rng, self._start("base", "rule", dated=True)
        if rng.random() < 0.3:
            file.lines += [
                Line("pay", 'input pay: money "Help"'),
                Line("items", 'input items: list of number "Help"'),
                Line("cents", "output cents = round_down((pay - $149,000) * 3, cent)"),
                *make.mention("sum(items)"),
            ]
            file.words = adding(file.words, money=["pay"], list=["items"])
        if rng.random() < 0.6:
            alone = rng.random() < 0.75
            inner = self._used("inner", alone) if rng.random() < 0.25 else None
            self._use(file, self._used("fee", alone, inner), ["one"] if alone else ["one", "two"])
        if rng.random() < 0.35:
            self._plans(file)
        file.define(rng, "middle", make.output)
        if rng.random() < 0.4:
            file.add(rng, make.schedule, "rows", list=["rows.rows_end", "rows.step"])
        if rng.random() < 0.5:
            file.define(rng, "looped", make.loop)
        file.define(rng, "total", make.output)
        return self._finish(file, 0.6)

    def _amendments(self):
        rng, taken = self.rng, {name: set() for name in self.files}
        for number in range(rng.randint(1, 3)):
            day, sections = rng.choice([None, *EDGES]), {}
            for name in rng.sample(list(self.files), min(len(self.files), rng.randint(1, 2))):
                file = self.files[name]
                if file.versions and Version not in taken[name] and rng.random() < 0.5:
                    taken[name].add(Version)
                    sections[name] = file.version_changes(rng, day, taken[name])
                else:
                    sections[name] = file.changes(rng, rng.randint(1, 3), taken[name]) or file.addition(rng)
            yield Amendment(f"amendment{number}", day, sections)

    def _cases(self):
        rng = self.rng
        declared = re.findall(r"input (\w+)(.*)", "".join(self.texts().values()))
        required = {name for name, rest in declared if not re.search("=|optional", rest)}
        names = sorted({name for name, _ in declared})
        values = {
            "n": [2, 3, 4, 5] * 6 + [1, 6, 7, 12],
            "plan": ["north", "south"],
            "kind": ["red", "green"] * 8 + ["blue", "grey"],
            "pay": [150000.05, 149900.1, 151234.56],
            "items": [[1, 2], [3], [2, 0.5, 4]],
        }
        numbers = [2, 2.5, 3, 4, 6] * 12 + [-1, 8]
        cases = []
        for day in DAYS:
            case = {name: rng.choice(values.get(name.partition("_")[0], numbers)) for name in names}
            kept = required if rng.random() < 0.88 else ()
            case = {name: value for name, value in case.items() if name in kept or rng.random() < 0.65}
            cases.append(case | {"day": day})
        if "on" not in self.options:
            cases.append({name: value for name, value in cases[-1].items() if name != "day"})
        return cases
