"""Runs the examples in a rule file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from statuary import limits
from statuary.errors import StatuaryError
from statuary.evaluate.results import Result, message_of
from statuary.functions.arithmetic import SHARE, SLACK
from statuary.graph.demands import lenient
from statuary.graph.graph import ERROR, INELIGIBLE, OK, Graph, Output, Stage
from statuary.language import syntax
from statuary.language.document import parse_examples
from statuary.law.choices import Choices
from statuary.law.library import Library, RuleFile
from statuary.messages import About
from statuary.rule import Rule, graph_of
from statuary.values.kinds import MONEY, NUMERIC, TEXT, Type
from statuary.values.reading import read_value
from statuary.values.showing import show


class Finding(NamedTuple):
    """One expectation, beside what the rule gave."""

    expectation: syntax.Expectation
    subject: str
    expected: str
    status: str
    found: str  # a value, warnings, or the status
    why: str  # the reasons, if there is no answer
    passed: bool
    gap: str = ""
    in_full: str = ""  # every digit of a figure that is missed

    @property
    def said(self) -> str:
        return self.found + f": {self.why}" * bool(self.why) + f" ({self.in_full})" * bool(self.in_full)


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
            f"{each.expectation.span.place}: expected {each.subject} {each.expected}, and found {each.said}"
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
    """The rule as a group sets it up. Both sides of each expected value become further outputs."""
    library = library.around(file)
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
    probes = [each for example in group for each in example.expectations if each.subject]
    choices = Choices.of(rule, settings.get("version"), [*amendments, *amend], readings, settings.get("date"))
    # An example states all that it is under, so that what a fund adopts later cannot change its figure.
    return graph_of(library, choices, probes, trial_plans, with_settings=False)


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
        asked = tuple(next(probes) for each in example.expectations if each.subject for _ in range(2))
        if example.given or not all(each.subject for each in example.expectations):
            narrowed = graph._replace(outputs=own + asked)
        else:  # with no inputs, an example tests values alone
            conditions = tuple(each for each in graph.conditions if each.stage is Stage.INPUT)
            narrowed = graph._replace(outputs=asked, conditions=conditions)
        given = dict(example.given)
        if any(each.about is About.MISSING_INPUT and each.input not in given for each in narrowed.conditions):
            with limits.deep_recursion():
                narrowed = lenient(narrowed)
        result = rule.narrowed(narrowed).calc(**given)
        statutes = {each.name and each.name.text: each.value.value for each in file.document.statutes}
        yield Outcome(file, example, tuple(_findings(example, result, iter(asked), statutes, graph)))


def run_example(
    library: Library, file: RuleFile, example: syntax.Example, amend: Sequence[str | Path] = ()
) -> Outcome:
    return next(run_group(library, file, [example], amend))


def run_examples(library: Library, file: RuleFile, amend: Sequence[str | Path] = ()) -> list[Outcome]:
    outcomes = [each for group in alike(examples_of(file)) for each in run_group(library, file, group, amend)]
    return sorted(outcomes, key=lambda each: each.example.span.start)


def _findings(
    example: syntax.Example, result: Result, probes: Iterator[Output], statutes: dict[Any, str], graph: Graph
) -> Iterator[Finding]:
    status, why = result.status, message_of(result)
    for each in example.expectations:
        saying = f'that says "{each.text}"'
        finding = Finding(each, "an error", saying, status, status if why else "an answer", why, False)
        if each.kind == "value":
            yield _compared(finding, next(probes), next(probes), result)
        elif each.kind == "ineligible":
            passed = status == INELIGIBLE and all(
                _is_cited(one, result, statutes, graph) for one in each.cites
            )
            wanted = f"ineligible under {each.text}" if each.text else "ineligible"
            yield finding._replace(subject="the status", expected=wanted, passed=passed)
        elif each.kind == "error":
            yield finding._replace(passed=status == ERROR and each.text in why)
        else:
            finding = finding._replace(subject="a warning" if each.kind == "warning" else "no warning")
            passed = any(each.text in warning for warning in result.warnings) == (each.kind == "warning")
            found = " ".join(result.warnings) or "no warning"
            yield finding if status == ERROR else finding._replace(found=found, why="", passed=passed)


def _is_cited(cite: syntax.Cite, result: Result, statutes: dict[Any, str], graph: Graph) -> bool:
    """By id, if the file's register has it: the clause or a part of it. If not, by whole words."""
    statute = graph.law.statutes.get(statutes.get(cite.register, ""))
    if statute and (cite.register or cite.clause in statute.citations):
        cited = (
            clause
            for each in result.reasons
            for register, clause in each.message.clauses
            if register == statute.id
        )
        return any(re.match(rf"{re.escape(cite.clause)}($|[(.])", each) for each in cited)
    words = re.compile(rf"(?<![\w.]){re.escape(cite.clause)}(?!\w|\.\d)")
    said = (each.clause or "" for each in result.reasons if each.message.clauses)
    return any(map(words.search, said)) or any(
        cite.clause == clause for each in result.reasons for _, clause in each.message.clauses
    )


def _compared(finding: Finding, subject: Output, figure: Output, result: Result) -> Finding:
    expectation = finding.expectation
    assert expectation.subject and expectation.figure
    finding = finding._replace(
        subject=expectation.subject.span.one_line, expected=expectation.figure.span.one_line
    )
    if result.status != OK:
        return finding
    found, wanted = result.outputs[subject.name], result.outputs[figure.name]
    if not isinstance(expectation.figure, syntax.Literal) and _shown(figure.type, wanted) != finding.expected:
        finding = finding._replace(expected=f"{finding.expected}, which is {_shown(figure.type, wanted)}")
    types = [each.type.item or each.type for each in (subject, figure)]
    shown = _shown(subject.type, found)
    if not all(each.kind in NUMERIC for each in types) or bool(subject.type.item) != bool(figure.type.item):
        return finding._replace(found=shown, passed=type(found) is type(wanted) and found == wanted)
    if (types[0] == MONEY) != (types[1] == MONEY):
        return finding._replace(found=f"{subject.type}, {shown}")

    def is_near(ours: float, theirs: float) -> bool:
        margin = expectation.tolerance + expectation.share * abs(theirs)
        return abs(ours - theirs) <= margin + SLACK + SHARE * abs(ours)  # half a unit off still rounds to it

    if subject.type.item:
        return finding._replace(
            found=shown, passed=len(found) == len(wanted) and all(map(is_near, found, wanted))
        )
    passed, gap = is_near(found, wanted), show(figure.type, found - wanted)
    return finding._replace(
        found=show(figure.type, found), passed=passed, gap=gap, in_full="" if passed else repr(found)
    )


def _shown(type: Type, value: Any) -> str:
    return show(type, read_value(type, value)) if value != "" else ""
