"""What a name means in one file, as one case reaches it, under the what-ifs around it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from statuary.language import syntax
from tests.reference.interpreter.formulas import Failure, columns, compare, evaluate, later, literal
from tests.reference.interpreter.texts import Law

BOUNDS = {"from": ">=", "above": ">", "to": "<=", "below": "<"}


class Unsettled(Exception):
    """The manual does not say what the answer is."""


@dataclass
class Case:
    law: Law
    inputs: dict
    readings: dict
    on: int | None
    days: set = field(default_factory=set)  # every date whose law was looked at
    inputs_passed: bool = False


def fits(declared, value):
    if declared.type.choices:
        return value in declared.type.choices
    return all(compare(BOUNDS[word], value, literal(limit)) for word, limit in declared.bounds)


@dataclass(eq=False)
class Scope:
    case: Case
    file: str
    version: str | None = None
    user: "Scope | None" = None
    bindings: dict = field(default_factory=dict)  # from the `with` of a `use`
    supposed: dict = field(default_factory=dict)
    outside: "Scope | None" = None  # the same file, outside the innermost what-if

    def __post_init__(self):
        self.known = {}

    @cached_property
    def law_date(self):
        if "law_date" in self.supposed:
            return self.supposed["law_date"]()
        formula = self.case.law.date_formula(self.file)
        if self.user and not formula:
            return self.user.law_date
        if self.case.on:
            return self.case.on
        # The date is needed before any text can say how its input is declared.
        if supply := self.supposed.get(formula.text) or self.supply(formula.text):
            return supply()
        if formula.text not in self.case.inputs:
            raise Unsettled("how much is judged of a case with no date")
        return self.case.inputs[formula.text]

    @cached_property
    def text(self):
        self.case.days.add(self.law_date)
        return self.case.law.text(self.file, self.law_date, self.version)

    @property
    def named(self):
        if self.text:
            return self.text.named
        if self.outside:
            return self.outside.named
        raise Failure("no law in force")

    def supposing(self, supposed, names):
        scope = replace(self, supposed=self.supposed | supposed, outside=self)
        named = (self.named.get(name.partition(".")[0]) for name in names)
        if not scope.text and any(isinstance(each, syntax.Definition | syntax.Schedule) for each in named):
            raise Failure("no law in force")
        return scope

    def used(self, name):
        """The scope of a used file, or of the plan that an input chooses."""
        if ("used", name) not in self.known:
            statement, prefix = self.named[name], f"{name}."
            inner = {
                key.removeprefix(prefix): each
                for key, each in self.supposed.items()
                if key.startswith(prefix)
            }
            if isinstance(statement, syntax.Use):
                file, version = statement.rule.value, statement.version and statement.version.text
                bindings = {each.name.text: later(each.value, self, {}) for each in statement.bindings}
            else:
                file, version, bindings = f"{statement.plan_folders[0].value}/{self.value(name)}", None, {}
            self.known["used", name] = Scope(self.case, file, version, self, bindings, inner)
        return self.known["used", name]

    def supply(self, name):
        """How the file that uses this one gives it an input. None leaves the input to the case."""
        if name in self.bindings:
            return self.bindings[name]
        if self.user and name in self.user.named:
            return lambda: self.user.value(name)
        return self.user and self.user.supply(name)

    def is_given(self, name):
        return bool(name in self.supposed or self.supply(name) or name in self.case.inputs)

    def value(self, name):
        if name in self.supposed:
            return self.supposed[name]()
        if name not in self.known:
            self.known[name] = self._work_out(name)
        return self.known[name]

    def call(self, name, by_position, by_name):
        head, _, rest = name.partition(".")
        if rest:
            return self.used(head).call(rest, by_position, by_name)
        parameters = [each.name.text for each in self.named[name].parameters]
        return self._definition(name, dict(zip(parameters, by_position, strict=False)) | by_name)

    def _work_out(self, name):
        if name == syntax.LAW_DATE:
            return self.law_date
        head, _, rest = name.partition(".")
        match statement := self.named.get(head):
            case syntax.Schedule():
                self._need_law()
                return self.value(head)[rest] if rest else columns(statement, self)
            case _ if rest:
                return self.used(head).value(rest)
            case syntax.Definition():
                return self._definition(name, {})
            case syntax.Input():
                return self._input(name, statement)
            case syntax.Reading():
                choice = self.case.readings.get(name, statement.type.choices[0])
                if choice not in statement.type.choices:
                    raise Failure(f"{name} has no such choice")
                return choice
        return name  # a choice

    def _need_law(self):
        if not self.text:
            raise Unsettled("a definition that a what-if reaches without naming it, on a day with no law")

    def _definition(self, name, local):
        self._need_law()
        exceptions = (each for each in self.text.exceptions if each.target.text == name)
        values = [
            evaluate(each.value, self, local) for each in exceptions if evaluate(each.when, self, local)
        ]
        if any(compare("!=", each, values[0]) for each in values):
            raise Failure("exceptions disagree")
        return values[0] if values else evaluate(self.named[name].body, self, local)

    def _input(self, name, declared):
        if supply := self.supply(name):
            return supply()
        if name not in self.case.inputs:
            if declared.default is None:
                raise Failure(f"{name} is missing")
            return evaluate(declared.default, self, {})
        if fits(declared, self.case.inputs[name]):
            return self.case.inputs[name]
        if self.case.inputs_passed:
            raise Unsettled("a bad input that only a what-if reaches")
        raise Failure(f"{name} is not allowed")
