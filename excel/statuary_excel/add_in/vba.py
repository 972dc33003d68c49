"""The add-in's VBA: a wrapper for each function, the code that they share, and xlwings' own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import as_file, files
from itertools import groupby

from pyopenvba import ExcelFile  # type: ignore[import-untyped]

from statuary.errors import StatuaryError
from statuary_excel.worksheet.catalog import CATEGORY, Signature
from statuary_excel.worksheet.cells import ERROR_MARK, INELIGIBLE_MARK
from statuary_excel.worksheet.names import LONGEST_LINE
from statuary_excel.worksheet.settings import PROJECT

FUNCTIONS, XLWINGS, XLWINGS_CLASS = "StatuaryFunctions", "xlwings", "Dictionary"
_UNITS_IN_A_LINE = 50  # so that a line of nothing but ChrW(...) still fits
_HEADER = "' Written by `statuary excel setup`: changes here will be lost.\nOption Explicit\n"


def modules(signatures: Sequence[Signature]) -> dict[str, str]:
    """The source of each module, by its name."""
    runtime = files(__package__).joinpath("runtime.bas").read_text("ascii").split("\n", 1)[1]
    for blank, text in (
        ("error_mark", ERROR_MARK),
        ("ineligible_mark", INELIGIBLE_MARK),
        ("category", CATEGORY),
    ):
        runtime = runtime.replace(f"{{{blank}}}", text)
    own = {
        FUNCTIONS: "\n".join([_HEADER, *(line for each in signatures for line in _wrapper(each))]),
        "StatuaryHelp": "\n".join([_HEADER, *_help(signatures)]),
        "StatuaryRuntime": runtime,
    }
    for line in "\n".join(own.values()).splitlines():
        if len(line) > LONGEST_LINE:
            raise StatuaryError(f"VBA allows {LONGEST_LINE:,} characters a line. Shorten: {line[:80]}...")
    return {name: source.replace("\n", "\r\n") for name, source in own.items()} | _from_xlwings()


def _wrapper(function: Signature) -> Iterator[str]:
    declared = ", ".join(
        f"Optional {each.name}" if each.optional else each.name for each in function.arguments
    )
    yield f"Function {function.name}({declared})"
    yield f"    Dim statuaryRequest(0 To {len(function.arguments) + 2}) As Variant"
    yield "    Application.Volatile"
    yield from _assigned("statuaryRequest(0)", function.rule_id or function.name)
    yield from _assigned("statuaryRequest(1)", " ".join(function.inputs))
    for place, each in enumerate(function.arguments, 3):
        yield f"    statuaryRequest({place}) = StatuaryCells({each.name})"
    yield f"    {function.name} = StatuaryAnswer(statuaryRequest)"
    yield "End Function\n"


def _help(signatures: Sequence[Signature]) -> Iterator[str]:
    yield "Sub Auto_Open()\n    StatuaryGiveHelp\nEnd Sub\n"
    yield "Sub StatuaryDescribeAll()"
    yield from (f"    StatuaryDescribe_{each.name}" for each in signatures)
    yield "End Sub\n"
    for function in signatures:  # one each, as a procedure may not pass 64 KB
        size = f"(0 To {len(function.arguments) - 1}) As String" if function.arguments else " As Variant"
        yield f"Private Sub StatuaryDescribe_{function.name}()"
        yield f"    Dim summary As String, argumentHelp{size}"
        yield from _assigned("summary", function.help)
        for place, each in enumerate(function.arguments):
            yield from _assigned(f"argumentHelp({place})", each.help)
        yield f'    StatuaryDescribe "{function.name}", summary, argumentHelp'
        yield "End Sub\n"


def _assigned(variable: str, text: str) -> Iterator[str]:
    """Statements that put any text in a variable. None of it can be taken for code, in any code page."""
    encoded = text.encode("utf-16-be", errors="surrogatepass")
    units = [int.from_bytes(encoded[at : at + 2]) for at in range(0, len(encoded), 2)]
    step = LONGEST_LINE // 3 if all(map(_is_plain, units)) else _UNITS_IN_A_LINE
    for start in range(0, len(units) or 1, step):
        parts = [variable] if start else []
        for is_plain, run in groupby(units[start : start + step], _is_plain):
            if is_plain:
                parts.append('"' + bytes(run).decode().replace('"', '""') + '"')
            else:
                parts += [f"ChrW({unit})" for unit in run]
        yield f"    {variable} = " + (" & ".join(parts) or '""')


def _is_plain(unit: int) -> bool:
    return ord(" ") <= unit <= ord("~")


def _from_xlwings() -> dict[str, str]:
    """What xlwings supplies for custom add-ins. It names the DLL of this very version of xlwings."""
    with as_file(files("xlwings") / "quickstart_addin.xlam") as path, ExcelFile(path) as template:
        source, dictionary = template.get_module(XLWINGS), template.get_module(XLWINGS_CLASS)
    changes = {
        'PROJECT_NAME As String = "myaddin"': f'PROJECT_NAME As String = "{PROJECT}"',
        # Otherwise a sheet in whichever workbook is open could name the program to start in place of Python.
        'Optional source As String = ""': 'Optional source As String = "user"',
    }
    for old, new in changes.items():
        if source.count(old) != 1:
            raise StatuaryError(
                "This version of xlwings has VBA that Statuary does not know. "
                "Run `pip install xlwings==0.37.8`, and try again."
            )
        source = source.replace(old, new)
    return {XLWINGS: source, XLWINGS_CLASS: dictionary}


def inputs_by_function(sources: Mapping[str, str]) -> dict[str, list[str]]:
    """The order in which each function of an add-in already written takes its inputs."""
    wrappers = re.findall(r"^Function (\w+)\((.*?)^End Function", sources.get(FUNCTIONS, ""), re.M | re.S)
    return {
        name: "".join(re.findall(r'^ +statuaryRequest\(1\) = [^"]*"(.*)"', body, re.M)).split()
        for name, body in wrappers
    }


def code_of(source: str) -> list[str]:
    """A module without what Excel changes when it saves one: attributes, case and spacing."""
    lines = (
        "".join(line.lower().split()) for line in source.splitlines() if not line.startswith("Attribute ")
    )
    return [line for line in lines if line]
