"""The Python interface: load a rule, then ask it about one case or many."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

from statuary import limits
from statuary.check.build import Aside, build
from statuary.errors import StatuaryError, listed, nearest, suggest
from statuary.evaluate.formulas import Case
from statuary.evaluate.one_case import CaseEvaluator
from statuary.evaluate.program import Program
from statuary.evaluate.results import BatchResult, Result
from statuary.graph.graph import Graph
from statuary.language.syntax import Expectation
from statuary.law.adoption import adoption_of, bearing_on
from statuary.law.choices import Choices, Location
from statuary.law.in_force import Law
from statuary.law.library import Library
from statuary.law.settings import settings_of
from statuary.law.timeline import Timeline
from statuary.values.conventions import folded
from statuary.values.reading import BadValue, reader

if TYPE_CHECKING:
    from statuary.evaluate.explain import Explainer, Explanation


def load(
    rule: Location,
    version: str | None = None,
    amend: Location | Iterable[Location] = (),
    readings: Mapping[str, str] | None = None,
    *,
    on: object = None,
    library: Location | None = None,
) -> "Rule":
    """A rule, by its id or its path. Raises StatuaryError if the rule or a choice about it is at fault.

    >>> officer = dict(normal_cost_rate="12%", pay_year_1=46000, pay_year_2=53500, pay_year_3=61500)
    >>> dates = dict(entry_date="2005-07-01", payment_date="2022-07-01")
    >>> load("pa/sb669").calc(years_purchased=3, vested=True, **officer, **dates).outputs["price"]
    35435.98
    """
    return Rule(graph_of(Library(library), Choices.of(rule, version, amend, readings, on)))


def graph_of(
    library: Library,
    choices: Choices,
    probes: Sequence[Expectation] = (),
    trial_plans: frozenset[str] | None = None,
    edit: Callable[[Timeline], Timeline] | None = None,
    *,
    asides: Sequence[Aside] = (),
    with_settings: bool = True,
) -> Graph:
    """The one loader. `build` explains `probes`, `trial_plans` and `asides`, and `Law` explains `edit`."""
    file = library.open(choices.rule)
    library = library.around(file)
    amendments = list(map(library.open, choices.amendments))
    library, adoption = library.around(*amendments), None
    if with_settings and (settings := settings_of(library)):
        adoption = bearing_on(adoption_of(settings, library), library, [file, *amendments])
        amendments = [*adoption.amendments, *amendments]
    amendments = list({each.path: each for each in amendments}.values())
    by_id = choices._replace(rule=file.id, amendments=tuple(each.id for each in amendments))
    return build(Law(library, amendments, edit, adoption), file, by_id, probes, trial_plans, asides)


class Rule:
    """A checked rule under one state of the law. Bad inputs give a result with the status "error"."""

    def __init__(self, graph: Graph) -> None:
        self.id = graph.timeline.file.id
        self.title = graph.timeline.file.document.title
        self.fingerprint = graph.fingerprint
        self.inputs = graph.inputs
        self.outputs = graph.outputs
        self.graph = graph
        self.program = Program(graph)
        self._single = CaseEvaluator(self.program)
        self._readers = {each.name: reader(each.type) for each in graph.inputs}

    def __repr__(self) -> str:
        return f"<Rule {self.id} {self.fingerprint}>"

    def calc(self, /, **inputs: object) -> Result:
        return self._single.answer(*self._read(inputs))

    def explain(self, /, **inputs: object) -> "Explanation":
        """The result with every step behind it. Print it for a worksheet."""
        return self.explain_despite(inputs, {})

    def explain_despite(self, inputs: Mapping[str, object], unreadable: Mapping[str, str]) -> "Explanation":
        """For a row of a file. `unreadable` says what is wrong with any of its cells."""
        case, others = self._read(inputs)
        with limits.deep_recursion():
            return self._explainer.explain(case, {**others, **unreadable})

    def narrowed(self, graph: Graph) -> "Rule":
        """For some of this rule's outputs and conditions. It shares the formulas that this one has built."""
        other = copy(self)
        other._single = CaseEvaluator(self.program.narrowed(graph), self._single.formulas)
        return other

    @cached_property
    def _explainer(self) -> "Explainer":
        from statuary.evaluate.explain import Explainer

        return Explainer(self.graph)

    def _read(self, inputs: Mapping[str, object]) -> tuple[Case, dict[str, str]]:
        case: Case = {}
        unreadable: dict[str, str] = {}
        readers = self._readers
        for name, raw in inputs.items():
            if name not in readers:
                remedy = suggest(name, readers, f"Its inputs are {listed(readers)}.")
                unreadable[name] = f"{self.id} has no such input. {remedy}"
                continue
            try:
                if (value := readers[name](raw)) is not None:
                    case[name] = value
            except BadValue as error:
                unreadable[name] = str(error)
        return case, unreadable

    def batch(self, columns: Mapping[str, Any]) -> BatchResult:
        """Answers every row. One value may stand for a column. Columns that are no input are ignored.

        A column of records has a table for each member.
        """
        from statuary.evaluate import batch
        from statuary.values.columns import read_column

        columns = self._by_name(columns)
        self._check_headings(columns)
        read, same, lengths = {}, {}, {}
        for each in self.inputs:
            if each.name not in columns:
                continue
            raw = columns[each.name]
            if _is_column(raw) and not (each.type.fields and _is_one_table(raw)):
                read[each.name] = read_column(each.type, raw)
                lengths[each.name] = len(read[each.name].values)
                continue
            try:
                if (value := self._readers[each.name](raw)) is not None:
                    same[each.name] = value
            except BadValue as error:
                raise StatuaryError(f"{each.name}: {error}") from None
        if len(set(lengths.values())) > 1:
            sizes = listed(f"{name} has {rows:,}" for name, rows in lengths.items())
            raise StatuaryError(f"The columns must have the same number of rows: {sizes}.")
        return batch.run(self._single, read, same, max(lengths.values(), default=1))

    def _by_name(self, columns: Mapping[str, Any]) -> Mapping[str, Any]:
        """With the columns that have a fund's own headings under their inputs' names."""
        names = {folded(heading): each.name for each in self.inputs for heading in each.headed}
        if not names:
            return columns
        renamed: dict[Any, Any] = {}
        for heading in getattr(columns, "columns", columns):
            name = heading if heading in self._readers else names.get(folded(str(heading)), heading)
            if name in renamed:
                raise StatuaryError(
                    f"Two columns hold {name}, one of them under the fund's heading. Keep one."
                )
            renamed[name] = columns[heading]
        return renamed

    def _check_headings(self, columns: Mapping[str, Any]) -> None:
        others = [name for name in columns if isinstance(name, str) and name not in self._readers]
        absent = [each for each in self.inputs if each.name not in columns]
        if missing := [each.name for each in absent if each.required]:
            hints = "".join(
                f" Is {near} meant for {name}?" for name in missing if (near := nearest(name, others))
            )
            raise StatuaryError(
                f"There is no column for {listed(missing)}. Add each, or give one value for it.{hints}"
            )
        # A misspelt optional column would be priced at its default, with nothing to show for it.
        for each in absent if others else ():
            if near := nearest(each.name, others, likeness=0.85):
                raise StatuaryError(
                    f"The column {near} is nearly the input {each.name}. Rename it, or leave it out."
                )


def _is_column(raw: Any) -> bool:
    return hasattr(raw, "__len__") and not isinstance(raw, str | bytes) and getattr(raw, "ndim", 1) > 0


def _is_one_table(raw: Any) -> bool:
    """Rather than a table for each member."""
    from statuary.values.columns import Column

    if hasattr(raw, "columns") or isinstance(raw, Mapping):
        return True
    first = None if isinstance(raw, Column) else next(iter(raw), None)
    if isinstance(first, Mapping):
        return not any(map(_is_column, first.values()))
    return (
        hasattr(first, "_asdict")
        or isinstance(first, list | tuple)
        and any(isinstance(each, str) for each in first)
    )
