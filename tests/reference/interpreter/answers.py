"""A slow, exact interpreter of the rule language, written from the manual. It shares only the parser.

This file judges one case: inputs, then checks, then requirements, then outputs and warnings.
"""

from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from statuary.language import syntax
from tests.reference.interpreter.formulas import Failure, evaluate
from tests.reference.interpreter.scopes import Case, Scope, Unsettled, fits


@dataclass
class Answer:
    status: str | None = None  # None where the manual does not settle it
    outputs: dict = field(default_factory=dict)
    missing: set = field(default_factory=set)
    optional: set = field(default_factory=set)  # these may be named as missing too
    failed: set = field(default_factory=set)
    warnings: set = field(default_factory=set)
    days: set = field(default_factory=set)  # every date whose law was looked at
    why: list = field(default_factory=list)


def answer(law, rule, inputs, version=None, readings=None, on=None):
    case = Case(law, {name: _exact(each) for name, each in inputs.items()}, readings or {}, _exact(on))
    result = Answer(days=case.days)
    try:
        result.status = _judge(Scope(case, rule, version), result)
    except Failure as failure:
        return Answer("error", days=case.days, why=[failure])
    except Unsettled as doubt:
        return Answer(days=case.days, why=[doubt])
    return result


def _exact(value):
    if isinstance(value, list):
        return [_exact(each) for each in value]
    if isinstance(value, date):
        return value.toordinal()
    return Fraction(str(value)) if isinstance(value, int | float) else value


@contextmanager
def _noting(failures):
    try:
        yield
    except Failure as failure:
        failures.append(failure)


def _judge(top, result):
    scopes = list(_applying(top, result.why))
    bad = [name for scope in scopes for name in _bad_inputs(scope, result)]
    if bad or result.missing or not scopes:
        result.why += bad
        return "error"
    top.case.inputs_passed = True

    def spoken(kind):
        messages = set()
        for scope in scopes:
            for each in scope.text.conditions:
                with _noting(result.why):
                    if each.kind == kind and evaluate(each.test, scope, {}) == (kind == "warn"):
                        messages.add("".join(each.message))
        return messages

    if checks := spoken("check"):
        raise Failure(checks)
    if failed := spoken("require"):
        if result.why:
            raise Unsettled("one requirement fails, and another cannot be judged")
        result.failed = failed
        return "ineligible"
    outputs, warnings = dict(_outputs(top)), spoken("warn")
    if result.why:
        return "error"
    result.outputs, result.warnings = outputs, warnings
    return "ok"


def _applying(scope, failures):
    """A file, and all those below it that can be told to apply."""
    with _noting(failures):
        named = scope.named
        yield scope
        for name, each in named.items():
            with _noting(failures):
                is_plan = isinstance(each, syntax.Input) and each.plan_folders
                is_use = isinstance(each, syntax.Use)
                if is_plan or is_use and (each.when is None or evaluate(each.when, scope, {})):
                    yield from _applying(scope.used(name), failures)


def _bad_inputs(scope, result):
    for name, declared in scope.text.all(syntax.Input).items():
        if declared.optional:
            result.optional.add(name)
        if supply := scope.supply(name):
            with _noting(result.why):
                if declared.bounds and not fits(declared, supply()):
                    yield name
        elif name in scope.case.inputs:
            if not fits(declared, scope.case.inputs[name]):
                yield name
        elif not declared.optional:
            result.missing.add(name)


def _outputs(scope):
    for name, each in scope.text.all(syntax.Definition).items():
        if each.is_output:
            yield name, scope.value(name)
    for name, schedule in scope.text.all(syntax.Schedule).items():
        for column in (each.statement for each in schedule.columns):
            if column.is_output:
                yield column.name.text, scope.value(f"{name}.{column.name.text}")
