"""An explanation as text: in brief, or with every step for the member's file."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from statuary.evaluate.results import Result
from statuary.evaluate.tables import Table, as_lines
from statuary.graph.graph import OK
from statuary.labels import Labels, capitalised, derived
from statuary.law.choices import Choices
from statuary.messages import apart, in_short

if TYPE_CHECKING:
    from statuary.evaluate.explain import Explanation, Line

_WIDTH = 100
ROUNDED = "Some figures are shown rounded. The answer was worked out with all their digits."


def closing(result: Result, choices: Choices, labels: Labels) -> Iterator[str]:
    """The warnings, with the member's own first, and then the law that was applied."""
    own, standing = apart(result.warnings)
    yield from (f"Warning: {labels.in_text(each)}" for each in own)
    if own:
        yield ""
    if standing:
        yield f"About the law: {in_short(standing)} --explain gives the detail."
    yield f"{result.rule}, version {result.version}, fingerprint {result.fingerprint}"
    yield from (f"{label}: {value}" for label, value in choices.described)


def in_brief(explanation: "Explanation") -> Iterator[str]:
    yield from _opening(explanation)
    yield ""
    lines = closing(explanation.result, explanation.choices, explanation.labels)
    yield from (_wrapped(each, 0) for each in lines)


def _opening(explanation: "Explanation") -> Iterator[str]:
    result, labels = explanation.result, explanation.labels
    if result.status != OK:
        yield f"{result.status.capitalize()}:"
        yield from (_wrapped(each.worded(labels)) for each in result.reasons)
        return
    if not explanation.outputs:
        return
    headline, *others = explanation.outputs
    yield from (_wrapped(f"{labels.heading(headline.name)}: {_short(headline.shown)}", 0), "")
    for sentence, words, clause in explanation.brief.steps:
        yield f"  {sentence}" if len(sentence) < 120 else _wrapped(sentence)  # a sum reads best unbroken
        if words or clause:
            yield _wrapped(f"{words} {f'[{clause}]' * bool(clause)}".strip(), 6)
    if explanation.brief.is_rounded:
        yield _wrapped(ROUNDED)
    if others:
        yield from ("", *(_entry(labels.heading(each.name), _short(each.shown)) for each in others))


def _short(shown: str) -> str:
    items = shown.split("; ")
    return f"{'; '.join(items[:3])}; and {len(items) - 3} more" if len(items) > 6 else shown


def in_full(explanation: "Explanation") -> Iterator[str]:
    result, labels = explanation.result, explanation.labels
    own, standing = apart(result.warnings)
    yield from (explanation.title, "")
    yield from _opening(explanation)
    yield from _section("Warnings", (_wrapped(labels.in_text(each)) for each in own))
    yield from _section(
        "Inputs",
        (
            _entry(labels.heading(each.name), each.shown, f"{each.name}: {each.formula}")
            for each in explanation.inputs
        ),
    )
    for table in explanation.tables:
        yield from _section(f"Table: {labels.of(table.name)}", _table(table, labels))
    steps = list(_without_repeats(explanation.steps))
    deciding = [each for each in steps if each in explanation.deciding]
    if deciding:
        yield from _section(
            f"Steps to the {labels.of(explanation.outputs[0].name)}", _steps(deciding, labels, 1)
        )
    others = [each for each in steps if each not in explanation.deciding]
    yield from _section("Other steps" if deciding else "Steps", _steps(others, labels, len(deciding) + 1))
    yield from _section(
        "Requirements met", (_entry(each.name, each.shown, each.clause) for each in explanation.met)
    )
    yield from _section(
        "Result", (_entry(labels.heading(each.name), each.shown) for each in explanation.outputs)
    )
    yield from _section(
        "Readings",
        (
            _entry(labels.heading(each.name), each.chosen, f"{each.name}: {each.help}")
            for each in explanation.readings
        ),
    )
    yield from _section(
        "Assumed values",
        (
            _wrapped(f"{capitalised(labels.wherever(each.name))}: {labels.in_text(each.reason)}")
            for each in explanation.assumed
        ),
    )
    yield from _section("About the law", (_wrapped(labels.in_text(each)) for each in standing))
    yield ""
    yield f"Rule {result.rule}, version {result.version or 'unknown'}, fingerprint {result.fingerprint}"
    yield from (f"{label}: {value}" for label, value in explanation.choices.described)


def _without_repeats(steps: Sequence["Line"]) -> Iterator["Line"]:
    """A what-if works many steps out again to the same value, and several files define the same age."""
    seen = set()
    for line in steps:
        name, _, arguments = line.name.partition("(")
        key = (name.rpartition(".")[2], arguments, line.formula, line.shown)
        if key not in seen:
            seen.add(key)
            yield line


def step_label(line: "Line", labels: Labels) -> str:
    name, bracket, arguments = line.name.partition("(")
    return labels.heading(name) + f" {bracket}{arguments}" * bool(bracket)


def _section(heading: str, entries: Iterable[str]) -> Iterator[str]:
    if lines := list(entries):
        yield from ("", heading, "-" * len(heading), *lines)


def _table(table: Table, labels: Labels) -> Iterator[str]:
    for words, clause in (
        (table.about, table.clause),
        *((f"{each.name} = {each.formula}", each.clause) for each in table.headings if each.formula),
    ):
        yield _wrapped(f"{words} [{clause}]" if clause else words)
    headings = (
        labels.given.get(f"{table.name}.{each.name}") or derived(each.name) for each in table.headings
    )
    yield from ("", *as_lines(table, list(map(capitalised, headings))))


def _steps(steps: Sequence["Line"], labels: Labels, first: int) -> Iterator[str]:
    supposed = ""
    for number, line in enumerate(steps, first):
        is_new, supposed = line.supposing not in ("", supposed), line.supposing or supposed
        name = line.name.partition("(")[0].rpartition(".")[2]
        head = (
            f"{number}. {step_label(line, labels)}"
            + f", in {'a' if is_new else 'the same'} what-if" * bool(line.supposing)
        )
        formula = f"{name} = {line.formula}" + f" [{line.clause}]" * bool(line.clause)
        yield _entry(head, line.shown, formula, f"Supposing {line.supposing}" * is_new)


def _entry(name: str, value: str, *notes: str) -> str:
    head = f"  {name} {'.' * max(2, _WIDTH - len(name) - len(value) - 4)} {value}"
    first = head if len(head) <= _WIDTH else _wrapped(f"{name}: {value}")
    return "\n".join([first, *(_wrapped(note, 6) for note in notes if note)])


def _wrapped(text: str, indent: int = 2) -> str:
    margins = {"initial_indent": " " * indent, "subsequent_indent": " " * (indent + 2)}
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False, **margins)  # type: ignore[arg-type]
