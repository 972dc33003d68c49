"""statuary excel functions: the worksheet functions in a workbook, for any Excel that has LAMBDA."""

import argparse
import hashlib
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

from statuary import limits
from statuary.cli.main import FAILED
from statuary.cli.options import add_law, assignments
from statuary.errors import StatuaryError, counted, listed
from statuary.files.atomic import atomic_output, output_format
from statuary.language.source import RuleError
from statuary.law.choices import Choices
from statuary.law.library import Library
from statuary.rule import Rule, graph_of
from statuary_excel.argument_order import in_the_usual_order
from statuary_excel.lambdas.book import write_functions
from statuary_excel.lambdas.function import WHY, Function, function_of
from statuary_excel.lambdas.notation import Notation
from statuary_excel.worksheet.catalog import claims, signature
from statuary_excel.worksheet.loaded import first_fault
from statuary_excel.worksheet.names import function_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "An amendment or a reading applies to each of the rules that it concerns."
    parser.add_argument("rules", metavar="RULE", nargs="*", help="ids or paths; by default, every rule")
    add_law(parser)
    parser.add_argument("-o", dest="out", metavar="OUT.xlsx", required=True, help="the workbook to write")


def run(args: argparse.Namespace) -> int:
    out, library = Path(args.out), Library(args.library)
    output_format(out, (".xlsx",))
    law = Choices.of("", args.version, args.amend, assignments(args.reading), args.on)
    if law.version and len(args.rules) != 1:
        raise StatuaryError("A version belongs to one rule. Name that rule, and no other.")
    faults: list[str] = []
    with limits.deep_recursion():
        rules = _named(library, law, args.rules) if args.rules else dict(_every(library, law, faults))
        _check_applied(law, library, list(rules.values()))
        made_of = repr([version("statuary"), *(each.fingerprint for each in rules.values())])
        write = Notation(f"_st{hashlib.sha256(made_of.encode()).hexdigest()[:6]}")
        functions, refused = _functions(rules, write, is_strict=bool(args.rules))
        with atomic_output(out) as scratch:
            untried = write_functions(scratch, functions, write)
    print(f"Wrote {args.out}: {counted(len(functions), 'function')}, each with its {WHY}.")
    for each in functions:
        chosen = "".join(f", {label.lower()} {value}" for label, value in each.rule.graph.choices.described)
        print(f"  {each.signature.name}: {each.rule.id}{chosen}, fingerprint {each.rule.fingerprint}")
    for name in untried:
        print(f"Warning: No example of {name} has an answer under this law, so none is in the self-check.")
    for words in (*refused, *faults):
        print(f"Left out: {words}")
    return FAILED if faults else 0


def _named(library: Library, law: Choices, wanted: Sequence[str]) -> dict[str, Rule]:
    rules: dict[str, Rule] = {}
    for each in dict.fromkeys(wanted):
        own = law._replace(rule=each)
        if each.lower().endswith((".csv", ".xlsx", ".xls")):
            raise StatuaryError(
                f"{each} is no rule. The functions take members from your own cells, so leave it out."
            )
        rule = Rule(graph_of(library, own)) if len(wanted) == 1 else _under_what_concerns_it(library, own)
        rule = in_the_usual_order(library, each, rule)
        if (name := function_name(rule.id)) in rules and rules[name].fingerprint != rule.fingerprint:
            raise StatuaryError(f"{each} and another of the rules would both be {name}. Rename one's file.")
        rules[name] = rule
    return rules


def _every(library: Library, law: Choices, faults: list[str]) -> Iterator[tuple[str, Rule]]:
    for name, rivals in claims(library).items():
        for claim in rivals:
            try:
                if claim.problem:
                    raise StatuaryError(claim.problem)
                rule = _under_what_concerns_it(library, law._replace(rule=claim.rule_id))
                yield name, in_the_usual_order(library, claim.rule_id, rule)
            except StatuaryError as error:
                faults.append(first_fault(claim.rule_id, error))


def _under_what_concerns_it(library: Library, law: Choices) -> Rule:
    """One amendment may bring in a file that another amends, or a reading."""
    chosen = law._replace(amendments=(), readings=())
    while True:
        graph = graph_of(library, chosen)
        readings = {each.name for each in graph.readings} | set(dict(chosen.readings))
        found = law._replace(
            amendments=tuple(
                each
                for each in law.amendments
                if each in chosen.amendments or graph.law.is_amended_by(library.open(each))
            ),
            readings=tuple(each for each in law.readings if each[0] in readings),
        )
        if found == chosen:
            return Rule(graph)
        chosen = found


def _check_applied(law: Choices, library: Library, rules: Sequence[Rule]) -> None:
    applied = {each.path for rule in rules for each in rule.graph.law.amendments}
    read = {name for rule in rules for name, _ in rule.graph.choices.readings}
    idle = [f"amendment {each}" for each in law.amendments if library.open(each).path not in applied]
    if idle := idle + [f"reading {name}" for name, _ in law.readings if name not in read]:
        raise StatuaryError(
            f"None of the rules could take the {listed(idle, 'or')}. Name just one rule, to be told why."
        )


def _functions(rules: dict[str, Rule], write: Notation, is_strict: bool) -> tuple[list[Function], list[str]]:
    functions, refused = [], []
    for number, (name, rule) in enumerate(rules.items(), 1):
        if name + WHY in rules:
            raise StatuaryError(
                f"{rules[name + WHY].id} has the name of {name}'s companion. Rename its file."
            )
        try:
            functions.append(function_of(signature(name, rule), rule, write, f"f{number}"))
        except StatuaryError as error:
            if is_strict:
                raise
            refused.append(
                f"{rule.id}. {error.diagnostics[0].message if isinstance(error, RuleError) else error}"
            )
    return functions, refused
