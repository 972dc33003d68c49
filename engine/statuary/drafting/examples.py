"""Which examples an amendment changes, in every file that it can reach."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from statuary.errors import StatuaryError
from statuary.golden.examples import Finding, Outcome, alike, examples_of, graph_for, judge, plans_named
from statuary.graph.graph import ERROR
from statuary.language import syntax
from statuary.language.source import RuleError
from statuary.law.library import Library, RuleFile
from statuary.law.reach import Reach, amended_by

_NAMES_ANOTHER_FILE = re.compile(r'\bunder\s[^"]*\b(rule|amendment)\s*"')

# By rule and settings: each example, with the id of the file that it stands in.
_Groups = dict[tuple[str, Hashable], list[tuple[str, syntax.Example]]]


class Found(NamedTuple):
    what: str
    why: str = ""  # there is no answer

    def __str__(self) -> str:
        return f"{self.what}: {self.why}" if self.why else self.what


class Changed(NamedTuple):
    file: str
    example: str
    published: bool
    expected: str
    before: Found
    after: Found
    holds: bool  # the new figure is still within the example's margin


class ExampleReport(NamedTuple):
    reached: int  # examples of other files that the amendments could change
    changed: list[Changed]
    own: list[Outcome]  # the amendments' own examples
    unreadable: list[str]
    supplied: Mapping[str, str]  # values given to the inputs that the amendments add

    @property
    def examples_changed(self) -> int:
        return len({(each.file, each.example) for each in self.changed})

    @property
    def own_failures(self) -> list[Outcome]:
        return [each for each in self.own if not each.passed]


def check_examples(
    library: Library, before: Sequence[RuleFile], after: Sequence[RuleFile], values: Mapping[str, str] = {}
) -> ExampleReport:
    """The examples under the amendments `after`, beside the same under the amendments `before`.

    An input that an amendment adds is taken from `values`, or else from that amendment's own examples.
    """
    shared = {each.path for each in before} & {each.path for each in after}
    targets = {target for each in (*before, *after) if each.path not in shared for target in amended_by(each)}
    trial = _Trial(library, _for_added_inputs([*before, *after], values), {})
    groups, unreadable = _within_reach(library, targets)
    changed: list[Changed] = []
    for (rule_id, _), group in groups.items():
        rule = library.open(rule_id)
        outcomes = zip(group, trial.run(rule, [example for _, example in group], after), strict=True)
        # Checking a rule is slow, and an example that still holds to its last place has not moved.
        moved = [(file_id, now) for (file_id, _), now in outcomes if before or not _holds_exactly(now)]
        earlier = trial.run(rule, [now.example for _, now in moved], before) if moved else []
        for (file_id, now), was in zip(moved, earlier, strict=True):
            changed += _changes(file_id, was, now)
    own = [each for file in after if file.path not in shared for each in run_examples(library, file)]
    return ExampleReport(sum(map(len, groups.values())), changed, own, unreadable, trial.supplied)


def _holds_exactly(outcome: Outcome) -> bool:
    """Whether no figure has a margin, beyond its last written place, in which a change could hide."""
    return outcome.passed and not any(each.has_margin for each in outcome.example.expectations)


def _within_reach(library: Library, targets: set[str]) -> tuple[_Groups, list[str]]:
    """Examples that set a rule up in the same way share a graph, whichever files they stand in."""
    groups: _Groups = {}
    unreadable = []
    reach = Reach(library)
    for file_id in library.rule_ids():
        try:
            file = library.open(file_id)
            # Another amendment is a rival proposal, and its examples say nothing of the law as it stands.
            if file.document.kind == "amendment":
                continue
            if not targets & reach.of(file_id) and not _NAMES_ANOTHER_FILE.search(file.document.source.text):
                continue
            for example in examples_of(file):
                rule_id = dict(example.settings).get("rule", file_id)
                amendments = [value for word, value in example.settings if word == "amendment"]
                if targets & reach.of(rule_id, *amendments):
                    settings = tuple(each for each in example.settings if each[0] != "rule")
                    group = groups.setdefault((rule_id, settings), [])
                    group.append((file_id, example._replace(settings=settings)))
        except StatuaryError:
            unreadable.append(file_id)
    return groups, unreadable


class _Trial(NamedTuple):
    library: Library
    offered: Mapping[str, str]
    supplied: dict[str, str]

    def run(
        self, file: RuleFile, group: Sequence[syntax.Example], amendments: Sequence[RuleFile]
    ) -> list[Outcome]:
        """Most of a rule's size is its plans, so only those that the examples name are built at first."""
        outcomes = self._run(file, group, amendments, plans_named(group))
        misses = (each.status for outcome in outcomes for each in outcome.findings if not each.passed)
        if ERROR in misses:  # perhaps for want of another plan
            return self._run(file, group, amendments, frozenset())
        return outcomes

    def _run(
        self,
        file: RuleFile,
        group: Sequence[syntax.Example],
        amendments: Sequence[RuleFile],
        plans: frozenset[str],
    ) -> list[Outcome]:
        try:
            graph = graph_for(self.library, file, group, [each.path for each in amendments], plans)
        except StatuaryError as fault:
            if len(group) == 1:
                return [Outcome(file, group[0], (), fault)]
            # The fault may be one example's alone, unless the rule has it with no example at all.
            if rule_fault := self._run(file, [group[0]._replace(expectations=())], amendments, plans)[
                0
            ].fault:
                return [Outcome(file, each, (), rule_fault) for each in group]
            return [outcome for each in group for outcome in self._run(file, [each], amendments, plans)]
        wanted = (each.name for each in graph.inputs if each.required and each.name in self.offered)
        added = [(name, self.offered[name]) for name in wanted] if amendments else []
        self.supplied.update(added)
        completed = [each._replace(given=(*added, *each.given)) if each.given else each for each in group]
        outcomes = zip(judge(graph, file, completed), group, strict=True)
        return [outcome._replace(example=example) for outcome, example in outcomes]


def _for_added_inputs(amendments: Iterable[RuleFile], values: Mapping[str, str]) -> dict[str, str]:
    offered: dict[str, str] = {}
    for file in amendments:
        known = {name: value for each in reversed(examples_of(file)) for name, value in each.given} | dict(
            values
        )
        statements = (change.statement for section in file.document.sections for change in section.changes)
        added = (each.name.text for each in statements if isinstance(each, syntax.Input))
        offered |= {name: known[name] for name in added if name in known}
    return offered


def run_examples(library: Library, file: RuleFile, amendments: Sequence[RuleFile] = ()) -> list[Outcome]:
    """A file's examples, in its own order."""
    examples, trial = examples_of(file), _Trial(library, _for_added_inputs(amendments, {}), {})
    outcomes = {
        each.example.title: each for group in alike(examples) for each in trial.run(file, group, amendments)
    }
    return [outcomes[each.title] for each in examples]


def _changes(file_id: str, before: Outcome, after: Outcome) -> Iterator[Changed]:
    example = after.example
    place = (file_id, example.title, example.published)
    if before.fault or after.fault:
        if (old := _standing(before)) != (new := _standing(after)):
            yield Changed(*place, "to run", old, new, after.passed)
        return
    said = set()
    for was, now in zip(before.findings, after.findings, strict=True):
        # A warning may come to name other assumed values, and still be the one that is expected.
        old, new = found(was), found(now)
        is_changed = was.passed != now.passed or (now.expectation.kind == "value" and old != new)
        if is_changed and (now.gap or new not in said):  # one error is not repeated for each figure
            said.add(new)
            yield Changed(*place, expected(now), old, new, now.passed)


def expected(finding: Finding) -> str:
    if finding.expectation.kind == "value":
        return f"{finding.subject} = {finding.expected}"
    return f"{finding.subject} {finding.expected}".removeprefix("the status ")


def found(finding: Finding) -> Found:
    """What the rule gave, without the further digits or the warnings that a failed test quotes."""
    kind = finding.expectation.kind
    if "warning" in kind and finding.status != ERROR:
        return Found("warns" if finding.passed == (kind == "warning") else "no warning")
    return Found(finding.found, finding.why)


def _standing(outcome: Outcome) -> Found:
    if isinstance(outcome.fault, RuleError):
        return Found("cannot be run", outcome.fault.diagnostics[0].message)
    return (
        Found("cannot be run", str(outcome.fault))
        if outcome.fault
        else Found("holds" if outcome.passed else "fails")
    )
