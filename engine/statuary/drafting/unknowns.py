"""What `solve` varies: an input, or a value of the statute that is made into one for the search."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from statuary.drafting.cliffs import STEPS_TO_A_UNIT
from statuary.drafting.grid import read_range
from statuary.drafting.states import Side
from statuary.errors import StatuaryError, listed, suggest
from statuary.evaluate.explain import Line
from statuary.files.headings import check_names
from statuary.graph.nodes import Bound, Step
from statuary.language import syntax
from statuary.law.timeline import Piece, Timeline
from statuary.law.versions import EARLIEST, LATEST
from statuary.rule import Rule
from statuary.values.dates import FIRST_DAY, LAST_DAY
from statuary.values.kinds import NUMBER, RATE, Kind, Type
from statuary.values.reading import BadValue, read_value

_TRIAL = "the value tried"  # no name in a rule has a space

_USUAL_RANGES = {
    Kind.RATE: (0.0, 1.0),
    Kind.YEARS: (0.0, 120.0),
    Kind.NUMBER: (0.0, 1e6),
    Kind.MONEY: (0.0, 1e12),
    Kind.DATE: (FIRST_DAY, LAST_DAY),
}


class Unknown(NamedTuple):
    name: str
    type: Type
    rule: Rule  # takes the unknown as the input `input`
    input: str
    low: float
    high: float
    present: Any  # its value in the case as given, if it has one
    files: Sequence[str] = ()  # that define it, if it is a value of the statute
    exception: Line | None = None  # to it, which applies to the case as given


def find_unknown(side: Side, name: str, given: Mapping[str, str], between: str | None) -> Unknown:
    rule = side.rule
    check_names(given, rule.inputs)
    for each in rule.inputs:
        if each.name == name:
            _check_ordered(name, each.type)
            present = _read(name, each.type, given.get(name))
            return Unknown(
                name, each.type, rule, name, *_range(each.type, each.bounds, present, between), present
            )
    name, steps = _definition(rule, name)
    type, files = steps[0].type, list(dict.fromkeys(each.file for each in steps))
    _check_ordered(name, type)
    explanation = rule.explain(**given)
    line = next((each for each in explanation.steps if each.name == name), None)
    exception = next((each for each in explanation.exceptions if each.name == name), None)
    present = _read(name, type, line.value) if line else None
    trial = side.edited(partial(_with_trial, files, name.rpartition(".")[2], type))
    plans = [each for each in files if each.rpartition("/")[2] in given.values()]
    ends = _range(type, (), present, between)
    return Unknown(name, type, trial, _TRIAL, *ends, present, plans or files, exception)


def _read(name: str, type: Type, raw: object) -> Any:
    try:
        return read_value(type, raw)
    except BadValue as error:
        raise StatuaryError(f"{name}: {error}") from None


def _check_ordered(name: str, type: Type) -> None:
    if type.kind not in STEPS_TO_A_UNIT:
        raise StatuaryError(
            f"{name} is {type}, and only an amount or a date can be solved for. "
            "To try each choice, use `statuary compare` or `statuary calc`."
        )


def _definition(rule: Rule, wanted: str) -> tuple[str, list[Step]]:
    """A value by the name that an explanation gives it, or by the end of that name if no other has it."""
    steps: dict[str, list[Step]] = {}
    for node in rule.program.nodes:
        if isinstance(node, Step) and node.role != "exception":
            steps.setdefault(node.name, []).append(node)
    names = [wanted] if wanted in steps else [name for name in steps if name.endswith(f".{wanted}")]
    if not names:
        known = [*(each.name for each in rule.inputs), *steps]
        remedy = suggest(wanted, known, "`statuary calc --explain` names them.")
        raise StatuaryError(f"{rule.id} has no input or value {wanted} that its answer rests on. {remedy}")
    if len(names) > 1:
        raise StatuaryError(f"{wanted} may be {listed(names, 'or')}. Give the whole name.")
    if any(each.arguments for each in steps[names[0]]):
        raise StatuaryError(
            f"{names[0]} is a function or a table, not one value. Solve for a value that it uses."
        )
    return names[0], steps[names[0]]


def _with_trial(files: Sequence[str], name: str, type: Type, timeline: Timeline) -> Timeline:
    """The text with `name` defined as a further input. Exceptions to it and what-ifs on it still apply."""
    if timeline.file.id not in files:
        return timeline
    pieces, trial = [], None
    for days, provision in timeline.pieces.get(name, ()):
        if provision and isinstance(statement := provision.statement, syntax.Definition):
            tried = syntax.Name(statement.name.span, _TRIAL)
            # Taken as a number, as a rate that is typed in must lie within 100%.
            asked = syntax.Input(tried, NUMBER if type == RATE else type, (), (), None, False, "")
            trial = provision._replace(statement=asked)
            provision = provision._replace(statement=statement._replace(body=tried, type=type))
        pieces.append(Piece(days, provision))
    if trial is None:
        return timeline
    return timeline._replace(
        pieces=timeline.pieces | {name: pieces, _TRIAL: [Piece(range(EARLIEST, LATEST), trial)]},
        own_values={key: each for key, each in timeline.own_values.items() if key != name},
    )


def _range(type: Type, bounds: Sequence[Bound], present: Any, between: str | None) -> tuple[float, float]:
    if between is not None:
        try:
            return read_range(type, between)
        except BadValue as error:
            raise StatuaryError(f"--between: {error}") from None
    low, high = _USUAL_RANGES[type.kind]
    if present is not None and type.kind is not Kind.DATE:
        low, high = min(low, 10 * present), max(high, 2 * present)
    step = 1 / STEPS_TO_A_UNIT[type.kind]
    for word, value in bounds:
        if word in ("from", "above"):
            low = value + step * (word == "above")
        else:
            high = value - step * (word == "below")
    return low, max(low, high)
