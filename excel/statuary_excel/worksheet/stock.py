"""Python functions as xlwings' decorators and its Import Functions want them."""

from collections.abc import Callable, Sequence
from inspect import Parameter
from inspect import Signature as PythonSignature
from typing import Any

import xlwings

from statuary.errors import StatuaryError
from statuary.graph.graph import ERROR
from statuary.law.choices import Choices
from statuary.law.library import Library
from statuary_excel.worksheet import catalog
from statuary_excel.worksheet.calls import Caller, call_by_name, call_rule
from statuary_excel.worksheet.catalog import Claim, Signature
from statuary_excel.worksheet.cells import failure, fitted
from statuary_excel.worksheet.loaded import current_rule
from statuary_excel.worksheet.names import LONGEST_FUNCTION_NAME
from statuary_excel.worksheet.replies import Reply
from statuary_excel.worksheet.settings import library_folder

Function = Callable[..., Any]


def general_function(name: str) -> Function:
    return _declared(catalog.GENERAL[name], lambda arguments: call_by_name(name, arguments, _caller()))


def rule_functions() -> dict[str, Function]:
    claims = catalog.claims(Library(library_folder()))
    return {
        name: _function_for(name, rivals[0])
        for name, rivals in claims.items()
        if len(name) <= LONGEST_FUNCTION_NAME
    }


def rule_function(name: str) -> Function:
    """Raises AttributeError, as the module must, if no rule has the name."""
    try:
        claims = catalog.claims(Library(library_folder()), only=name)
    except StatuaryError:  # the rule folder is out of reach, as on a laptop away from the office
        return _unusable(name, lambda arguments: _once_in_reach(name, arguments))
    if name not in claims:
        raise AttributeError(failure(ERROR, f"No rule has the function {name}. See `statuary list`."))
    return _function_for(name, claims[name][0])


def _once_in_reach(name: str, arguments: Sequence[Any]) -> Any:
    try:
        Library(library_folder())
    except StatuaryError as error:
        return fitted([[failure(ERROR, str(error))]])
    return rule_function(name)(*arguments)


def _function_for(name: str, claim: Claim) -> Function:
    rule_id = claim.rule_id
    if claim.problem:
        return _unusable(name, lambda _: fitted([[failure(ERROR, claim.problem)]]))
    try:
        signature = catalog.signature(name, current_rule(Choices(rule_id)))
    except StatuaryError:
        # Its cells say what is wrong until the file is mended, and then they work.
        return _unusable(name, lambda arguments: call_rule(rule_id, None, arguments, _caller()))
    return _declared(signature, lambda arguments: call_rule(rule_id, signature.inputs, arguments, _caller()))


def _declared(signature: Signature, answer: Callable[[Sequence[Any]], Any]) -> Function:
    kind = Parameter.POSITIONAL_OR_KEYWORD
    python_signature = PythonSignature(
        [
            Parameter(each.name, kind, default=None if each.optional else Parameter.empty)
            for each in signature.arguments
        ]
    )

    def function(*arguments: Any, **named: Any) -> Any:
        if named:  # only ever from Python
            bound = python_signature.bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        return answer(arguments)

    helps = {each.name: each.help for each in signature.arguments}
    return _decorated(function, signature.name, signature.help, python_signature, helps)


def _unusable(name: str, answer: Callable[[Sequence[Any]], Any]) -> Function:
    def function(*inputs: Any) -> Any:
        return answer(inputs)

    parameters = PythonSignature([Parameter("inputs", Parameter.VAR_POSITIONAL)])
    summary = "This rule's arguments could not be listed. `statuary excel doctor` says why."
    return _decorated(function, name, summary, parameters, {"inputs": "The rule's inputs, in order."})


def _decorated(
    function: Any, name: str, summary: str, parameters: PythonSignature, helps: dict[str, str]
) -> Function:
    function.__name__ = function.__qualname__ = name
    function.__module__ = "statuary_excel.functions"
    function.__doc__, function.__signature__, function.__annotations__ = summary, parameters, {}
    for argument, text in helps.items():
        # xlwings' own conversion would turn an error cell into a blank.
        function = xlwings.arg(argument, "raw", doc=text)(function)
    function = xlwings.ret(Reply)(function)
    # Last, as the others reset these. Volatile, or Excel would keep a price made under a rule since edited.
    return xlwings.func(category=catalog.CATEGORY, volatile=True)(function)


def _caller() -> Caller:
    try:
        return Caller(date_1904=xlwings.Book.caller().api.Date1904 is True)
    except Exception:  # xlwings raises a bare Exception when no workbook is calling
        return Caller()
