"""Everything that users may have written against, a line for each: python -m tests.compatibility.surface"""

import argparse
import inspect
import io
import json
from contextlib import redirect_stdout
from importlib import import_module

import statuary
from statuary.cli.main import COMMANDS, main
from statuary.law.library import Library
from statuary_excel import cli, functions

OFFICER = (
    "normal_cost_rate=10% pay_year_1=46000 pay_year_2=53500 pay_year_3=61500 entry_date=2005-07-01 "
    "payment_date=2022-07-01 vested=yes"
)
JSON_RUNS = (
    f"calc pa/sb669 {OFFICER} years_purchased=3 --explain",
    f"calc pa/sb669 {OFFICER} years_purchased=3 --brief",
    f"calc pa/sb669 {OFFICER} years_purchased=6",
    f"calc pa/sb669 {OFFICER}",
    f"compare pa/sb669 {OFFICER} years_purchased=4..6 --amend pa/amendments/no-cap",
    f"solve pa/sb669 {OFFICER} --for years_purchased --target 20000",
)


def commands():
    modules = {name: f"statuary.cli.{name}" for name in COMMANDS if name != "excel"}
    modules |= {f"excel {name}": f"statuary_excel.{module}" for name, (module, _) in cli._COMMANDS.items()}
    for name, module in modules.items():
        parser = argparse.ArgumentParser(add_help=False)
        import_module(module).add_arguments(parser)
        yield f"command {name}"
        positions = (action.metavar or action.dest for action in parser._actions if not action.option_strings)
        yield from (f"command {name} argument {place} {each}" for place, each in enumerate(positions, 1))
        yield from (f"command {name} {flag}" for action in parser._actions for flag in action.option_strings)


def _keys(value, path):
    if isinstance(value, list):
        yield from (key for item in value for key in _keys(item, path))
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        if key not in ("outputs", "readings"):  # their keys are a rule's own names
            yield from _keys(inner, f"{path}.{key}")


def json_keys():
    for run in JSON_RUNS:
        with redirect_stdout(io.StringIO()) as printed:
            main([*run.split(), "--json"])
        yield from _keys(json.loads(printed.getvalue()), f"json {run.split()[0]}")


def python_names():
    yield from (f"python statuary.{name}" for name in statuary.__all__)
    for place, name in enumerate(inspect.signature(statuary.load).parameters, 1):
        yield f"python load argument {place} {name}"
    rule = statuary.load("pa/sb669")
    case = dict(each.split("=") for each in OFFICER.split()) | {"years_purchased": 6}
    documented = {
        "rule": (rule, "id title fingerprint inputs outputs calc explain batch"),
        "input": (rule.inputs[0], "name help required"),
        "output": (rule.outputs[0], "name help"),
        "result": (rule.calc(**case), "rule version status outputs reasons warnings fingerprint adopted"),
        "reason": (rule.calc(**case).reasons[0], "message clause input"),
        "explanation": (rule.explain(**case), "result steps"),
        "batch": (
            rule.batch(case),
            "outputs status ok ineligible failed messages warnings fingerprint adopted",
        ),
    }
    for label, (value, names) in documented.items():
        yield from (f"python {label}.{name}" for name in names.split() if hasattr(value, name))


def rules():
    library = Library()
    for rule_id in library.rule_ids():
        kind = library.open(rule_id).document.kind
        yield f"{kind} {rule_id}"
        if kind == "rule":
            rule = statuary.load(rule_id)
            for place, each in enumerate(rule.inputs, 1):
                yield (
                    f"rule {rule_id} input {place} {each.name} {each.type.kind}" + " required" * each.required
                )
                yield from (f"rule {rule_id} choice {each.name} {choice}" for choice in each.type.choices)
            yield f"rule {rule_id} headline {rule.outputs[0].name}"
            yield from (f"rule {rule_id} output {each.name}" for each in rule.outputs[1:])
            yield from (f"rule {rule_id} version {name}" for name in rule.graph.timeline.editions)
            for reading in rule.graph.readings:
                yield from (f"rule {rule_id} reading {reading.name} {choice}" for choice in reading.choices)


def worksheet_functions():
    for name in functions.__all__:
        names = (each for each in inspect.signature(getattr(functions, name)).parameters if each != "caller")
        yield from (f"function {name} argument {place} {each}" for place, each in enumerate(names, 1))


def surface():
    return list(dict.fromkeys([*commands(), *json_keys(), *python_names(), *rules(), *worksheet_functions()]))


if __name__ == "__main__":
    print("\n".join(surface()))
