"""Writes and reads the files that hold VBA. Excel is not needed."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyopenvba import ExcelFile, VBAModuleKind  # type: ignore[import-untyped]

from statuary.errors import StatuaryError
from statuary_excel.add_in.vba import XLWINGS_CLASS

_PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_WITH_MACROS = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def write_add_in(path: Path, modules: Mapping[str, str]) -> None:
    with ExcelFile.create_new(path) as file:
        if "Module1" in file.module_names():
            file.vba_project().delete_module("Module1")
        _save_with(file, modules)


def write_workbook(path: Path, book: Any, modules: Mapping[str, str]) -> None:
    """An openpyxl workbook as an .xlsm file."""
    plain = io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(
                name, part.replace(_PLAIN, _WITH_MACROS) if name == "[Content_Types].xml" else part
            )
    with ExcelFile(path) as file:
        file.add_vba_project()
        _save_with(file, modules)


def _save_with(file: ExcelFile, modules: Mapping[str, str]) -> None:
    for name, source in modules.items():
        kind = VBAModuleKind.other if name == XLWINGS_CLASS else VBAModuleKind.standard
        file.vba_project().add_module(name, source, kind=kind)
    file.save()


def read_modules(path: Path) -> dict[str, str]:
    try:
        with ExcelFile(path) as file:
            return file.vba_modules()
    except Exception as problem:  # a damaged file can fail at any layer: zip, compound file or compression
        raise StatuaryError(f"{path} cannot be read ({problem}).") from None
