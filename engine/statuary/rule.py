"""The Python interface: load a rule, then ask it about one case or many."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from statuary.check.build import Choices, build
from statuary.errors import StatuaryError, listed, nearest, suggest
from statuary.evaluate.one_case import Case, CaseEvaluator
from statuary.evaluate.program import Program
from statuary.evaluate.results import BatchResult, Result
from statuary.graph.nodes import Graph
from statuary.law.in_force import Law
from statuary.law.library import Library
from statuary.values.kinds import DATE
from statuary.values.reading import BadValue, read_value, reader

if TYPE_CHECKING:
    from statuary.evaluate.explain import Explainer, Explanation

Location = str | os.PathLike[str]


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
    return Rule(graph_of(Library(library), rule, version, amend, readings, on))


def graph_of(
    library: Library,
    rule: Location,
    version: str | None = None,
    amend: Location | Iterable[Location] = (),
    readings: Mapping[str, str] | None = None,
    on: object = None,
    probes: Iterable[Any] = (),
    trial_plans: frozenset[str] | None = None,
) -> Graph:
    try:
        day = read_value(DATE, on)
    except BadValue as error:
        raise StatuaryError(f"The date of the law: {error}") from None
    file = library.open(rule)
    named = [library.open(each) for each in ([amend] if isinstance(amend, str | os.PathLike) else amend)]
    amendments = list({each.path: each for each in named}.values())
    choices = Choices(version, readings or {}, day, trial_plans)
    return build(Law(library, amendments), file, choices, list(probes))


class Rule:
    """A checked rule under one state of the law. Bad inputs give a result with the status "error"."""

    def __init__(self, graph: Graph) -> None:
        self.id = graph.timeline.file.id
        self.title = graph.timeline.file.document.title
        self.fingerprint = graph.fingerprint
        self.inputs = graph.inputs
        self.outputs = graph.outputs
        self._graph = graph
        self._single = CaseEvaluator(Program(graph))
        self._readers = {each.name: reader(each.type) for each in graph.inputs}

    def __repr__(self) -> str:
        return f"<Rule {self.id} {self.fingerprint}>"

    def calc(self, /, **inputs: object) -> Result:
        return self._single.answer(*self._read(inputs))

    def explain(self, /, **inputs: object) -> "Explanation":
        """The result with every step behind it. Print it for a worksheet."""
        return self._explainer.explain(*self._read(inputs))

    @cached_property
    def _explainer(self) -> "Explainer":
        from statuary.evaluate.explain import Explainer

        return Explainer(self._single.program)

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
        """Answers every row. One value may stand for a column. Columns that are no input are ignored."""
        from statuary.evaluate import batch
        from statuary.values.columns import read_column

        self._check_headings(columns)
        read, same, lengths = {}, {}, {}
        for each in self.inputs:
            if each.name not in columns:
                continue
            raw = columns[each.name]
            if _is_column(raw):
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
