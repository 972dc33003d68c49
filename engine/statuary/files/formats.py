"""Opens a file by what it holds, whatever its name says, and turns a damaged one into a message."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from statuary.errors import StatuaryError, suggest
from statuary.files import limits
from statuary.files.cells import Row, Sheet
from statuary.files.delimited import open_text
from statuary.files.opendocument import open_ods
from statuary.files.workbooks import open_xls, open_xlsx

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_sheets(
    path: Path, encoding: str | None, headings_in: Callable[[Row], int], notes: list[str], files: ExitStack
) -> list[Sheet]:
    _check_file(path)
    with _reading(path), path.open("rb") as stream:
        start = stream.read(4)
        if start == _ZIP:
            sheets = _open_zipped(path, files)
        elif start == _OLD_OFFICE:
            sheets = open_xls(path, files)
        else:
            return [open_text(path, encoding, headings_in, notes, files)]
    return [sheet._replace(rows=partial(_checked_rows, path, sheet)) for sheet in sheets]


def _check_file(path: Path) -> None:
    with _reading(path):
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise StatuaryError(f"There is no file {path}. {suggest(path.name, beside, 'Check its name.')}")
        if not path.is_file():
            raise StatuaryError(f"{path} is not a file. Give a saved .csv, .tsv, .xlsx, .xls or .ods file.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise StatuaryError(f"{path} is over {limits.FILE_BYTES:,} bytes. Split it into smaller files.")


def _open_zipped(path: Path, files: ExitStack) -> list[Sheet]:
    archive = files.enter_context(ZipFile(path))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise StatuaryError(
            f"{path} unpacks to over {limits.UNPACKED_BYTES:,} bytes. Save the members as CSV."
        )
    if "content.xml" in archive.namelist():
        return open_ods(archive)
    if any(name.endswith("workbook.xml") for name in archive.namelist()):
        return open_xlsx(path, archive, files)
    raise StatuaryError(f"{path} is not a workbook that can be read. Save the members as .xlsx or CSV.")


def _checked_rows(path: Path, sheet: Sheet) -> Iterator[Row]:
    with _reading(path):
        for number, row in enumerate(sheet.rows(), 1):
            if number > limits.SHEET_ROWS:
                raise StatuaryError(
                    f"Sheet {sheet.name} has over {limits.SHEET_ROWS:,} rows. Save it as CSV."
                )
            while row and row[-1] == "":
                row.pop()
            if any(type(cell) is str and len(cell) > limits.CELL_CHARACTERS for cell in row):
                raise StatuaryError(
                    f"{path}, row {number}: a cell is longer than {limits.CELL_CHARACTERS:,} characters. "
                    "Shorten it."
                )
            yield row


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (StatuaryError, ImportError, MemoryError):
        raise
    except PermissionError:
        raise StatuaryError(
            f"{path} cannot be read. Close it in other programs, or ask for access."
        ) from None
    except Exception as problem:  # the libraries raise almost anything on a damaged file
        if isinstance(problem, OSError) and problem.strerror:
            raise StatuaryError(f"{path} cannot be read: {problem.strerror}.") from None
        raise StatuaryError(
            f"{path} is damaged, or protected by a password. "
            "Open it in a spreadsheet and save a copy with no password."
        ) from problem
