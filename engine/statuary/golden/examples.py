"""Runs the examples in a rule file."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from statuary.errors import StatuaryError
from statuary.evaluate.results import ERROR, INELIGIBLE, OK, Result, message_of
from statuary.graph.nodes import Graph, Stage
from statuary.language import syntax
from statuary.language.document import parse_examples
from statuary.law.library import Library, RuleFile
from statuary.rule import Rule, graph_of
from statuary.values.kinds import MONEY, NUMERIC, TEXT, Kind, Type
from statuary.values.showing import show, to_python

# Only for what floats lose, so that a figure exactly half a unit from ours counts as rounding to it.
_FLOAT_SLACK = 1e-9


class Finding(NamedTuple):
    """One expectation, beside what the rule gave."""

    expectation: syntax.Expectation
    subject: str
    expected: str
    found: str
    gap: str
    passed: bool


class Outcome(NamedTuple):
    file: RuleFile
    example: syntax.Example
    findings: tuple[Finding, ...]
    fault: StatuaryError | None = None  # the example could not be run at all

    @property
    def passed(self) -> bool:
        return self.fault is None and all(each.passed for each in self.findings)

    @property
    def report(self) -> str:
        misses = (
            f"{each.expectation.span.place}: expected {each.subject} {each.expected}, and found {each.found}"
            for each in self.findings
            if not each.passed
        )
        return str(self.fault) if self.fault else "\n".join(misses)


def examples_of(file: RuleFile) -> tuple[syntax.Example, ...]:
    return parse_examples(file.document.example_blocks)


def alike(examples: Iterable[syntax.Example]) -> list[list[syntax.Example]]:
    """The examples in groups that set the rule up in the same way, and so can share one graph."""
    groups: dict[tuple[tuple[str, str], ...], list[syntax.Example]] = {}
    for example in examples:
        groups.setdefault(example.settings, []).append(example)
    return list(groups.values())


def plans_named(group: Iterable[syntax.Example]) -> frozenset[str]:
    """For a quick trial. Any value given may be a plan's name, and the rest do no harm."""
    return frozenset(value for each in group for _, value in each.given)


def graph_for(
    library: Library,
    file: RuleFile,
    group: Sequence[syntax.Example],
    amend: Sequence[str | Path] = (),
    trial_plans: frozenset[str] | None = None,
) -> Graph:
    """The rule as a group sets it up. Each formula whose value is expected becomes an output: #0, #1, ..."""
    written = group[0].settings
    settings = dict(written)
    rule: str | Path = file.path
    amendments: list[str | Path] = []
    if file.document.kind == "amendment":
        rule, amendments = library.path_of(file.document.sections[0].rule)[0], [file.path]
    for word, value in written:
        if word in ("rule", "amendment"):
            path = library.path_of(syntax.Literal(group[0].span, TEXT, value))[0]
            rule, amendments = (path, amendments) if word == "rule" else (rule, [*amendments, path])
    readings = dict(value.split("=") for word, value in written if word == "reading")
    probes = [each.subject for example in group for each in example.expectations if each.subject]
    version, on = settings.get("version"), settings.get("date")
    return graph_of(library, rule, version, [*amendments, *amend], readings, on, probes, trial_plans)


def run_group(
    library: Library, file: RuleFile, group: Sequence[syntax.Example], amend: Sequence[str | Path] = ()
) -> Iterator[Outcome]:
    try:
        graph = graph_for(library, file, group, amend)
    except StatuaryError as fault:
        if len(group) == 1:
            yield Outcome(file, group[0], (), fault)
        else:  # the fault may be one example's alone
            yield from (run_example(library, file, example, amend) for example in group)
        return
    yield from judge(graph, file, group)


def judge(graph: Graph, file: RuleFile, group: Sequence[syntax.Example]) -> Iterator[Outcome]:
    """The outcomes of a group, on the graph that `graph_for` made for it."""
    own = tuple(each for each in graph.outputs if not each.name.startswith("#"))
    probes, rule = iter(graph.outputs[len(own) :]), Rule(graph)
    for example in group:
        asked = tuple(next(probes) for each in example.expectations if each.subject)
        if example.given or len(asked) < len(example.expectations):
            narrowed = graph._replace(outputs=own + asked)
        else:  # with no inputs, an example tests values alone
            conditions = tuple(each for each in graph.conditions if each.stage is Stage.INPUT)
            narrowed = graph._replace(outputs=asked, conditions=conditions)
        given = dict(example.given)
        if any(each.is_missing and each.input not in given for each in narrowed.conditions):
            narrowed = narrowed.lenient()
        result = rule._single.narrowed(narrowed).answer(*rule._read(given))
        yield Outcome(
            file, example, tuple(_findings(example, result, {each.name: each.type for each in asked}))
        )


def run_example(
    library: Library, file: RuleFile, example: syntax.Example, amend: Sequence[str | Path] = ()
) -> Outcome:
    return next(run_group(library, file, [example], amend))


def run_examples(library: Library, file: RuleFile, amend: Sequence[str | Path] = ()) -> list[Outcome]:
    outcomes = [each for group in alike(examples_of(file)) for each in run_group(library, file, group, amend)]
    return sorted(outcomes, key=lambda each: each.example.span.start)


def _findings(example: syntax.Example, result: Result, types: dict[str, Type]) -> Iterator[Finding]:
    said = f"{result.status}: {message_of(result)}" if result.reasons else "an answer"
    probes = iter(types)
    for each in example.expectations:
        if each.kind == "value":
            name = next(probes)
            yield _compared(each, types[name], result.outputs[name] if result.status == OK else None, said)
        elif each.kind == "ineligible":
            clauses = [reason.clause or "" for reason in result.reasons]
            cited = all(any(part.strip() in clause for clause in clauses) for part in each.text.split(","))
            wanted = f"ineligible under {each.text}" if each.text else "ineligible"
            yield Finding(each, "the status", wanted, said, "", result.status == INELIGIBLE and cited)
        elif each.kind == "error":
            passed = result.status == ERROR and each.text in message_of(result)
            yield Finding(each, "an error", f'that says "{each.text}"', said, "", passed)
        else:
            warned = any(each.text in warning for warning in result.warnings)
            passed = result.status != ERROR and warned == (each.kind == "warning")
            found = said if result.status == ERROR else " ".join(result.warnings) or "no warning"
            subject = "a warning" if each.kind == "warning" else "no warning"
            yield Finding(each, subject, f'that says "{each.text}"', found, "", passed)


def _compared(expectation: syntax.Expectation, found_type: Type, found: Any, said: str) -> Finding:
    subject, figure = expectation.subject, expectation.figure
    assert subject and figure
    finding = Finding(expectation, subject.span.one_line, figure.span.text, said, "", False)
    if found is None:
        return finding
    if isinstance(figure, syntax.Name) or figure.type.kind not in NUMERIC or found_type.kind not in NUMERIC:
        wanted = figure.text if isinstance(figure, syntax.Name) else to_python(figure.type, figure.value)
        shown = show(found_type, found) if found_type.kind is Kind.YES_NO else str(found)
        return finding._replace(found=shown, passed=type(found) is type(wanted) and found == wanted)
    gap = found - figure.value
    passed = abs(gap) <= expectation.tolerance + _FLOAT_SLACK + 1e-15 * abs(found)
    if (found_type == MONEY) != (figure.type == MONEY):
        return finding._replace(found=f"{found_type}, {show(found_type, found)}")
    shown = show(figure.type, found)
    return finding._replace(
        found=shown if passed else f"{shown} ({found!r})", gap=show(figure.type, gap), passed=passed
    )
