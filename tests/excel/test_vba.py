"""The add-in's VBA in pyOpenVBA's interpreter, which unlike LibreOffice has real errors and currency."""

import re

import pytest
from pyopenvba.apps.excel import ExcelApplication

from statuary_excel.add_in import vba
from statuary_excel.worksheet.catalog import Argument, Signature

SLY = 'x" & Shell("calc") & "\' _\r\nEnd Sub: é\U0001f600' + "ж" * 200
PRICE = Signature(
    "PRICE_IT", SLY, (Argument("pay", '"' * 255), Argument("fee", "", True)), SLY, ("pay", "fee")
)
SERVER = """Public Function CallUDF(script, functionName, arguments)
    calls = calls + 1
    If calls <= failures Then Err.Raise 1000
    sent = arguments(0)
    CallUDF = planned
End Function"""
XLWINGS = """Public sent, planned, calls, failures
Function XLPy()
    Set XLPy = New PythonServer
End Function
"""


def run(statements, described=""):
    """The value of `result` after the statements."""
    modules = vba.modules([PRICE])
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(modules[vba.FUNCTIONS], name=vba.FUNCTIONS)
    excel.add_module(modules["StatuaryHelp"], name="StatuaryHelp")
    # The interpreter has neither Date1904 nor MacroOptions.
    runtime = re.sub(r".*\.Date1904.*", "", modules["StatuaryRuntime"]).partition("Sub StatuaryDescribe(")[0]
    describe = f"Sub StatuaryDescribe(functionName, summary, argumentHelp)\n{described}\nEnd Sub"
    excel.add_module(runtime + describe, name="StatuaryRuntime")
    excel.add_module(SERVER, name="PythonServer", kind="class")
    excel.add_module(f"{XLWINGS}Function Trial()\n{statements}\nTrial = result\nEnd Function", name="xlwings")
    return excel.run("Trial")


@pytest.mark.parametrize(
    ("reply", "shown"),
    [('"#INELIGIBLE: No."', "#N/A"), ('"#ERROR: No."', "#VALUE!"), ('"Fine"', "0"), (5, "5")],
)
def test_a_sum_over_a_failed_member_is_an_error(reply, shown):
    total = 'Range("A2").Formula = "=SUM(A1)": result = Range("A2").Text'
    assert run(f'planned = {reply}: Range("A1").Value = PRICE_IT(1): {total}') == shown


def test_cells_reach_python_unrounded_with_blanks_errors_and_dates_as_such():
    fill = """Range("A1:B1").NumberFormat = "$#,##0.00": Range("A1:B1").Value2 = 1.23456789
        Range("A2").Formula = "=NA()": Range("A4").Value = DateSerial(2022, 7, 1)
        unused = PRICE_IT(Range("A1:A4"), Range("B1"))
        result = Join(Array(sent(3)(1, 1), sent(4), TypeName(sent(3)(2, 1)), TypeName(sent(3)(3, 1)), _
            TypeName(sent(3)(4, 1)), TypeName(Range("B1").Value)))"""
    assert run(fill) == "1.23456789 1.23456789 Error Empty Date Currency"


def test_a_range_in_several_pieces_is_sent_as_an_error():
    assert run('unused = PRICE_IT(Range("A1,A3")): result = sent(3)') == "#REF!"


def test_python_is_tried_twice_and_then_left_alone_for_a_while():
    assert run("planned = 5: failures = 1: result = PRICE_IT(1)") == 5
    assert (
        run('failures = 9: unused = PRICE_IT(1): result = CStr(PRICE_IT(1)) & " " & calls') == "Error 2000 2"
    )


def in_utf_16(text):
    return text.encode("utf-16-le", errors="surrogatepass")


def test_any_text_comes_through_the_vba_as_it_was():
    assert in_utf_16(run("unused = PRICE_IT(1): result = sent(0)")) == in_utf_16(SLY)
    said = run("StatuaryDescribeAll\nresult = planned", described="planned = summary & argumentHelp(0)")
    assert in_utf_16(said) == in_utf_16(SLY + '"' * 255)
    assert vba.modules([PRICE])[vba.FUNCTIONS].isascii()
