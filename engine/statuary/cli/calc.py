"""statuary calc: one case."""

import argparse
import json
import sys

from statuary.cli.main import BAD_INPUT
from statuary.cli.options import add_rule, choices_of
from statuary.cli.reading_options import add_reading, file_options, one_case, print_remarks
from statuary.cli.record_option import add_record, library_and_recorder
from statuary.evaluate import worksheet
from statuary.evaluate.results import Result, as_json
from statuary.graph.graph import ERROR, INELIGIBLE
from statuary.rule import Rule, graph_of
from statuary.values.reading import read_value
from statuary.values.showing import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule(parser)
    parser.add_argument(
        "values", metavar="name=value", nargs="*", help="the inputs; `statuary show RULE` lists them"
    )
    parser.add_argument("--brief", action="store_true", help="show the few steps that decide the answer")
    parser.add_argument("--explain", action="store_true", help="show every step, with its clause")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_record(parser)
    add_reading(parser)


def run(args: argparse.Namespace) -> int:
    recorded: list[str] = []
    with library_and_recorder(args, recorded) as (library, recorder):
        rule = Rule(graph_of(library, choices_of(args)))
        values, remarks = one_case(args, rule.inputs)
        explanation = rule.explain(**values) if args.explain or args.brief or recorder else None
        result = explanation.result if explanation else rule.calc(**values)
        if recorder:
            from statuary.archive import rows

            recorder.add([rows.of_result(result)])
            printed_in_full = {
                "explanation.txt": "\n".join([str(explanation), *remarks, ""]).encode(errors="replace")
            }
            recorder.finish("calc", rule.graph, choices_of(args), file_options(args), None, printed_in_full)
    if args.json:
        printed = as_json(result, rule.graph.choices)
        if explanation and args.explain:
            printed |= explanation.as_json()
        if explanation and args.brief:
            printed["brief"] = [each._asdict() for each in explanation.brief.steps]
        print(json.dumps(printed))
    elif explanation and args.explain and (result.status != ERROR or explanation.steps):
        print(explanation)
    elif explanation and args.brief and result.status != ERROR:
        print(*worksheet.in_brief(explanation), sep="\n")
    else:
        _print_result(rule, result)
    print_remarks([*remarks, *recorded], args.json)
    return BAD_INPUT if result.status == ERROR else 0


def _print_result(rule: Rule, result: Result) -> None:
    reasons = [each.worded(rule.graph.labels) for each in result.reasons]
    if result.status == ERROR:
        print(*reasons, sep="\n", file=sys.stderr)
        return
    if result.status == INELIGIBLE:
        print("Ineligible:", *reasons, sep="\n  ")
    width = max(map(len, result.outputs), default=0)
    for output in rule.outputs:
        if output.name in result.outputs:
            value = read_value(output.type, result.outputs[output.name])
            print(f"{output.name:<{width}}  {show(output.type, value)}")
    print("", *worksheet.closing(result, rule.graph.choices, rule.graph.labels), sep="\n")
