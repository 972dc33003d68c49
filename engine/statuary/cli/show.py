"""statuary show: what a rule asks, answers and rests on."""

import argparse
import textwrap
from collections.abc import Iterable, Iterator

from statuary.check.graph import Graph, Input
from statuary.cli.options import add_rule, load_rule
from statuary.evaluate.one_case import cited
from statuary.golden.examples import examples_of
from statuary.language import syntax
from statuary.law.versions import describe_days
from statuary.values.showing import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule(parser)


def run(args: argparse.Namespace) -> int:
    rule = load_rule(args)
    graph = rule._graph
    timeline = graph.timeline
    print(f"{rule.title}\nRule {rule.id}, fingerprint {rule.fingerprint}")
    _section("Inputs", (_entry(f"{each.name}: {_terms(each)}", each.help) for each in rule.inputs))
    _section("Outputs", (_entry(f"{each.name}: {each.type}", each.help) for each in rule.outputs))
    _section("Versions", (_entry(f"{name}: {each.standing}") for name, each in timeline.editions.items()))
    _section(
        "Readings",
        (
            _entry(f"{each.name} = {each.chosen} ({' | '.join(each.choices)})", each.help)
            for each in graph.readings
        ),
    )
    _section("Provisions", _provisions(graph))
    _section("Assumed values", (_entry(each.name, each.reason) for each in rule._single.program.bits))
    _section("Examples", (_entry(each.title, each.source) for each in examples_of(timeline.file)))
    return 0


def _terms(each: Input) -> str:
    bounds = "".join(f" {word} {show(each.type.item or each.type, value)}" for word, value in each.bounds)
    need = f", {each.default} if not given" if each.default else "" if each.required else ", optional"
    return f"{each.type}{bounds}{need}"


def _provisions(graph: Graph) -> Iterator[str]:
    periods = graph.timeline.periods
    for days, provision in graph.timeline.provisions():
        if not isinstance(provision.statement, syntax.Input | syntax.Reading):
            is_throughout = days == range(periods[0].days.start, periods[-1].days.stop)
            notes = (cited(provision.citations), None if is_throughout else describe_days(days))
            yield _entry(provision.wording, ", ".join(filter(None, notes)))


def _entry(head: str, note: str = "") -> str:
    lines = textwrap.wrap(head, 100, initial_indent="  ", subsequent_indent="    ")
    return "\n".join(lines + textwrap.wrap(note, 100, initial_indent=" " * 6, subsequent_indent=" " * 6))


def _section(heading: str, entries: Iterable[str]) -> None:
    if lines := list(entries):
        print("", heading, "-" * len(heading), *lines, sep="\n")
