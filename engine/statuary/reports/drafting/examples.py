"""Which examples an amendment changes, in every file that it can reach."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from statuary import limits
from statuary.check.graph import Graph
from statuary.errors import StatuaryError
from statuary.evaluate.results import ERROR
from statuary.golden.examples import Finding, Outcome, alike, examples_of, graph_for, run_group
from statuary.language import syntax
from statuary.language.source import RuleError
from statuary.law.library import Library, RuleFile


class Changed(NamedTuple):
    file: str
    example: str
    published: bool
    expected: str
    before: str
    after: str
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

    An input that an amendment adds is taken from `values`, or else from that amendment's first example.
    """
    shared = {each.path for each in before} & {each.path for each in after}
    differing = [each for each in (*before, *after) if each.path not in shared]
    trial = _Trial(library, _for_added_inputs([*before, *after], values), {})
    reached, changed, unreadable = 0, [], []
    for rule_id in _may_use(library, {target for each in differing for target in _targets(each)}):
        try:
            file = library.open(rule_id)
            # Another amendment is a rival proposal, and its examples say nothing of the law as it stands.
            groups = [] if file.document.kind == "amendment" else alike(examples_of(file))
        except StatuaryError:
            unreadable.append(rule_id)
            continue
        for group in groups:
            used = _files_used(library, file, group)
            if reaching(differing, used):
                old, new = (trial.run(file, group, reaching(side, used)) for side in (before, after))
                reached += len(group)
                changed += [each for both in zip(old, new, strict=True) for each in _changes(*both)]
    own = [each for file in after if file.path not in shared for each in run_examples(library, file)]
    return ExampleReport(reached, changed, own, unreadable, trial.supplied)


class _Trial(NamedTuple):
    library: Library
    offered: Mapping[str, str]
    supplied: dict[str, str]

    def run(self, file: RuleFile, group: Sequence[syntax.Example], amend: list[Path]) -> Iterator[Outcome]:
        if self.offered and amend and (graph := _graph(self.library, file, group, amend)):
            added = [
                (each.name, self.offered[each.name])
                for each in graph.inputs
                if each.required and each.name in self.offered
            ]
            self.supplied.update(added)
            group = [each._replace(given=(*added, *each.given)) if each.given else each for each in group]
        return run_group(self.library, file, group, amend)


def _for_added_inputs(amendments: Iterable[RuleFile], values: Mapping[str, str]) -> dict[str, str]:
    offered = {}
    for file in amendments:
        known = {name: value for each in reversed(examples_of(file)) for name, value in each.given} | dict(
            values
        )
        statements = (change.statement for section in file.document.sections for change in section.changes)
        added = (each.name.text for each in statements if isinstance(each, syntax.Input))
        offered |= {name: known[name] for name in added if name in known}
    return offered


def run_examples(library: Library, file: RuleFile, amendments: Sequence[RuleFile] = ()) -> list[Outcome]:
    """A file's examples in its own order, each under those amendments that reach it."""
    examples = examples_of(file)
    outcomes: dict[str, Outcome] = {}
    for group in alike(examples):
        amend = reaching(amendments, _files_used(library, file, group)) if amendments else []
        outcomes |= {each.example.title: each for each in run_group(library, file, group, amend)}
    return [outcomes[each.title] for each in examples]


def _targets(amendment: RuleFile) -> set[str]:
    return {section.rule.value for section in amendment.document.sections}


def reaching(amendments: Iterable[RuleFile], used: set[str]) -> list[Path]:
    return [each.path for each in amendments if _targets(each) & used]


def _graph(
    library: Library, file: RuleFile, group: Sequence[syntax.Example], amend: Sequence[Path] = ()
) -> Graph | None:
    try:
        return graph_for(library, file, [group[0]._replace(expectations=())], amend)
    except StatuaryError:
        return None


def _files_used(library: Library, file: RuleFile, group: Sequence[syntax.Example]) -> set[str]:
    graph = _graph(library, file, group)  # if it does not run even unamended, `statuary check` says so
    return {rule_id for rule_id, _ in graph.law.timelines} if graph else set()


def _may_use(library: Library, targets: set[str]) -> list[str]:
    """The targets, and every file that quotes the id or the folder of one, or of such a file.

    That takes in all that use them, and spares parsing the rest of the library.
    """
    quoted = {each: _quoted(library, each) for each in (library.rule_ids() if targets else ())}
    found = set(targets)
    while True:
        names = found | {each.rpartition("/")[0] for each in found}
        if not (more := {each for each, words in quoted.items() if words & names} - found):
            return sorted(found)
        found |= more


def _quoted(library: Library, rule_id: str) -> set[str]:
    try:
        text = library.read(library.locate(rule_id)[0], limits.RULE_FILE_BYTES).text
    except StatuaryError:
        return set()
    return {each.rstrip("/") for each in re.findall(r'(?="([^"\n]+)")', text)}


def _changes(before: Outcome, after: Outcome) -> Iterator[Changed]:
    example = after.example
    place = (after.file.id, example.title, example.published)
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


def found(finding: Finding) -> str:
    """What the rule gave, without the further digits or the warnings that a failed test quotes."""
    kind = finding.expectation.kind
    if "warning" in kind and not finding.found.startswith(f"{ERROR}: "):
        return "warns" if finding.passed == (kind == "warning") else "no warning"
    return finding.found.partition(" (")[0] if finding.gap else finding.found


def _standing(outcome: Outcome) -> str:
    if isinstance(outcome.fault, RuleError):
        return f"cannot be run: {outcome.fault.diagnostics[0].message}"
    return f"cannot be run: {outcome.fault}" if outcome.fault else "holds" if outcome.passed else "fails"
