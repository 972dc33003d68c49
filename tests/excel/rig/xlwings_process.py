"""Runs xlwings' Windows code on any system, with stand-ins for pywin32.

Elsewhere xlwings' decorators do nothing, so a direct call proves nothing. This pretends to be Windows while
xlwings is imported, and so needs a process of its own. It talks in pickles on its standard streams.
"""

import ctypes
import pickle
import sys
import time
import traceback
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

MODULE = "statuary_excel.functions"
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""


class ComTime(datetime):
    """pywin32 hands over a date as its own kind of datetime, in UTC."""


def _not_wrapped(value):
    raise ValueError("not a Python COM object")


def import_xlwings():
    for name in ("asyncio", "concurrent.futures.thread", "numpy", "ssl", "subprocess", "tempfile"):
        import_module(name)  # these must see the real system
    for name in _PYWIN32.split():
        sys.modules[name] = MagicMock(name=name, __file__=name)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    types = sys.modules["pywintypes"]
    types.TimeType, types.com_error = ComTime, type("com_error", (Exception,), {})
    client = sys.modules["win32com.client"]
    client.CDispatch, client.DispatchBaseClass = (type(name, (), {}) for name in ("CDispatch", "Dispatch"))
    client.Dispatch = lambda thing, **_: thing
    sys.modules["win32com.server.util"].unwrap = _not_wrapped
    sys.modules["win32timezone"].TimeZoneInfo.utc = lambda: UTC
    absent = dict.fromkeys(("pandas", "matplotlib", "PIL", "polars"))  # Statuary's users need not have them
    sys.modules.update(absent)
    windows_only = {"windll": MagicMock(), "oledll": MagicMock(), "PyDLL": MagicMock()}
    with patch.object(sys, "platform", "win32"), patch.multiple(ctypes, create=True, **windows_only):
        import xlwings
    assert xlwings.has_pywin32
    return xlwings


def as_com_sends(value):
    if isinstance(value, tuple | list):
        return tuple(map(as_com_sends, value))
    if isinstance(value, datetime):
        return ComTime(*value.timetuple()[:6], tzinfo=UTC)
    return value


class Excel:
    """The calls that Excel makes of xlwings."""

    def __init__(self):
        self.xlwings = import_xlwings()
        self.server = self.xlwings.com_server.XLPython()

    def call(self, module, function, arguments, date_1904=False):
        book = SimpleNamespace(Date1904=date_1904, Worksheets=[])
        with patch.object(self.xlwings.udfs, "Book", lambda impl: SimpleNamespace(sheets=[])):
            return self.server.CallUDF(module, function, as_com_sends(arguments), book)

    def import_functions(self):
        """The VBA that Import Functions writes, and the help that it gives Excel for each function."""
        book, written = MagicMock(), []
        book.Name, book.Application.Version = "Book1.xlsm", "16.0"
        book.VBProject.VBComponents.Import = lambda path: written.append(Path(path).read_text())
        with patch.object(self.xlwings.udfs, "Book", lambda impl: SimpleNamespace(sheets=[])):
            self.xlwings.import_udfs(MODULE, book)
        calls = book.Application.MacroOptions.call_args_list
        return written[0], {each.args[0].partition("!")[2]: dict(each.kwargs) for each in calls}

    def reply_of(self, program):
        names = {}
        exec(program, names)
        return names["reply"]

    def seconds_for(self, module, function, calls):
        """The processor time of many calls, from the moment that COM has handed each over."""
        calls = as_com_sends(calls)
        start = time.process_time()
        replies = [self.server.CallUDF(module, function, arguments) for arguments in calls]
        return time.process_time() - start, replies


def main():
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    excel = Excel()
    while requests.peek(1):
        method, arguments = pickle.load(requests)
        try:
            reply = True, getattr(excel, method)(*arguments)
        except Exception:
            reply = False, traceback.format_exc()
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    main()
