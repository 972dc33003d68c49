"""Brings a fund's readings and headings to a rule, and names all that the rule took from its settings."""

from collections.abc import Iterator, Mapping

from statuary.check.instances import Instance
from statuary.errors import listed
from statuary.graph.graph import Graph, Input, with_columns
from statuary.law.assumed import dates_of
from statuary.law.choices import Adopted, Choices
from statuary.law.in_force import Law
from statuary.law.settings import is_offered


def offered(law: Law, choices: Choices) -> Choices:
    """With every adopted reading that the user has not overruled. The rule may have only some."""
    adopted = law.adoption.settings.readings if law.adoption else {}
    return choices._replace(readings=tuple({**adopted, **dict(choices.readings)}.items()))


def named_in(graph: Graph, asked: Choices, root: Instance) -> Graph:
    law = graph.law
    if not law.adoption:
        return graph
    settings, known, own = (
        law.adoption.settings,
        {each.name: each for each in graph.readings},
        dict(asked.readings),
    )
    settings.must_be_declared("reading", sorted(settings.readings.keys() - known), law.library)
    inputs = {each.name for each in with_columns(graph.inputs)}
    settings.must_be_declared("input", sorted(settings.columns.keys() - inputs), law.library)
    readings = {
        name: each
        for name, each in settings.readings.items()
        if name in known and own.get(name, each) == each
    }
    for name, choice in list(readings.items()):
        if choice not in known[name].choices:
            if not is_offered(name, choice, law.library):
                offered = listed(known[name].choices, "or")
                raise settings.fault(name, f"The reading {name} is {offered}, not {choice}.")
            del readings[name]
    amendments = tuple(each.id for each in law.adoption.amendments)
    values = tuple(_values(graph, root)) if law.own_values else ()
    adopted = Adopted(settings.name, amendments, tuple(readings), values)
    return graph._replace(
        choices=asked._replace(readings=tuple((readings | own).items()), adopted=adopted),
        inputs=tuple(_headed(each, settings.columns) for each in graph.inputs),
    )


def _values(graph: Graph, root: Instance) -> Iterator[str]:
    """Each with the dates that it covers. Those that differ only in name share a line."""
    lines: dict[tuple[str, str, str], dict[str, None]] = {}
    for timeline in (each.timeline for each in root.family()):
        for name in timeline.own_values:
            for own, dates in dates_of(graph.law, timeline, name):
                labels = lines.setdefault(
                    ("confirmed " * own.is_confirmation + dates, own.file, own.source), {}
                )
                labels[graph.labels.wherever(name)] = None
    for (dates, file, source), labels in lines.items():
        yield f"{listed(labels)} {dates}, in {file} ({source})"


def _headed(wanted: Input, columns: Mapping[str, tuple[str, ...]]) -> Input:
    fields = tuple(
        each._replace(headed=columns.get(f"{wanted.name}.{each.name}", ())) for each in wanted.type.fields
    )
    return wanted._replace(headed=columns.get(wanted.name, ()), type=wanted.type._replace(fields=fields))
