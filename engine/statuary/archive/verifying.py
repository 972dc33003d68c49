"""Sets a record's results against those worked out again, and finds the clause behind each difference."""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from math import isclose
from typing import Any, NamedTuple

from statuary.archive.causes import causes
from statuary.archive.format import Row
from statuary.archive.rerun import Run
from statuary.files.cases import Case
from statuary.graph.graph import INELIGIBLE, OK
from statuary.graph.nodes import Node
from statuary.rule import Rule
from statuary.values.kinds import TEXT
from statuary.values.reading import BadValue, read_value
from statuary.values.showing import show


class Finding(NamedTuple):
    """About one member. With no changes, the result stands."""

    who: str
    changes: list[str]
    causes: list[str]
    is_reworded: bool = False


def findings(recorded: Iterator[Row], earlier: Run, later: Run) -> Iterator[Finding]:
    """`earlier` is under the record's own law, and `later` is the run to compare. They may be one."""
    then, now, again = earlier.rule, later.rule, later.results()
    shared = sorted(earlier.formulas.keys() & later.formulas.keys())
    both = merge(
        ((each.row, 0, each) for each in recorded),
        ((each[0]["row"], 1, each) for each in again),
        key=lambda each: each[:2],
    )
    for number, group in groupby(both, lambda each: each[0]):
        found: list[Any] = [each for _, _, each in group]
        old, new = (found[0], found[-1])
        member = old.member if isinstance(old, Row) else old[0].get("member", "")
        who = f"Row {number}" + f" ({' '.join(member.split())[:60]})" * bool(member) if number else "The case"
        if len(found) != 2 or not isinstance(old, Row) or isinstance(new, Row):
            where = (
                "is not in the record"
                if not isinstance(old, Row)
                else "is in the record, and is not among the inputs"
            )
            yield Finding(
                who, [f"Its result {where if len(found) == 1 else 'is in the record more than once'}."], []
            )
            continue
        fields, case = new
        changes = list(_changes(old, fields, then, now, shared))
        is_reworded = (old.message, old.letter) != (fields["message"], fields.get("letter", []))
        yield Finding(
            who, changes, list(_causes(old, fields, case(), earlier, later)) if changes else [], is_reworded
        )


def _changes(old: Row, new: dict[str, Any], then: Rule, now: Rule, formulas: list[str]) -> Iterator[str]:
    outputs = new.get("outputs", {})
    if old.status != new["status"] or old.status == INELIGIBLE and old.message != new["message"]:
        yield f"It was {_verdict(then, old.status, old.outputs, old.message)}"
        yield f"It is now {_verdict(now, new['status'], outputs, new['message'])}"
        return
    # An output that the law has gained since is no change in what was recorded.
    for name in {
        **old.outputs,
        **{each: 0 for each in outputs if any(one.name == each for one in then.outputs)},
    }:
        if not _is_same(was := old.outputs.get(name), value := outputs.get(name)):
            shown = (_shown(then, name, was), _shown(now, name, value))
            shown = shown if shown[0] != shown[1] else (repr(was), repr(value))
            yield f"{now.graph.labels.heading(name)} was {shown[0]}, and is now {shown[1]}."
    for name in (each for each in formulas if each not in outputs):
        before, after = (each.get(name, "not given") for each in (old.quoted, new.get("quoted", {})))
        if before != after:
            label = now.graph.labels.in_text(f" {name}", for_typing=False)
            yield f"In the letter, the{label} was {before}, and is now {after}."


def _is_same(first: Any, second: Any) -> bool:
    """But for the last digits, in which one machine's powers differ from another's."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if type(first) is type(second) is float:
        return isclose(first, second, rel_tol=1e-13, abs_tol=1e-7)
    return bool(first == second)


def _shown(rule: Rule, name: str, value: Any) -> str:
    type = next((each.type for each in rule.outputs if each.name == name), TEXT)
    try:
        return "not given" if value is None else show(type, read_value(type, value))
    except (BadValue, TypeError):
        return repr(value)


def _verdict(rule: Rule, status: str, outputs: dict[str, Any], message: str) -> str:
    if status != OK or not rule.outputs:
        return f"{'ineligible' if status == INELIGIBLE else 'an error'}: {message}"
    name = rule.outputs[0].name
    return f"answered: the {rule.graph.labels.of(name)} is {_shown(rule, name, outputs.get(name))}."


def _causes(old: Row, new: dict[str, Any], case: Case, earlier: Run, later: Run) -> Iterator[str]:
    then, now = earlier.rule, later.rule
    after = case.explained(now)
    if then.fingerprint != now.fingerprint:
        known = {each.name for each in then.inputs}
        own = case._replace(values={name: each for name, each in case.values.items() if name in known})
        yield from causes(own.explained(then), after, list(_figures(old, new, earlier, later)))
    elif old.status == OK and after.brief.steps and old.outputs != new.get("outputs"):
        # The law is the same, so the clause can only say what the result rests on.
        step = after.brief.steps[0]
        yield f"Worked out now: {step.sentence}" + f" [{step.clause}]" * bool(step.clause)


def _figures(old: Row, new: dict[str, Any], earlier: Run, later: Run) -> Iterator[tuple[Node, Node]]:
    """Those that differ, as each side works them out."""
    if not old.status == new["status"] == OK:
        return
    first, second = (
        {**run.formulas, **{each.name: each.node for each in run.rule.graph.outputs}}
        for run in (earlier, later)
    )
    values = {**new.get("quoted", {}), **new["outputs"]}
    for name, was in (
        old.outputs | {name: each for name, each in old.quoted.items() if name not in old.outputs}
    ).items():
        if name in first and name in second and not _is_same(was, values.get(name)):
            yield first[name], second[name]


def changed_law(then: Rule, now: Rule) -> list[str]:
    """The files and values that differ, as the fingerprint names them."""
    return sorted({name for name, _ in then.graph.law.texts ^ now.graph.law.texts})
