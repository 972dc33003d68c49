"""A record's layout and limits. Users keep records for decades, so format 1 must always open."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, Literal
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from statuary.errors import StatuaryError
from statuary.values.conventions import quoted

FORMAT = 1
MANIFEST, RESULTS, NOTICE_FILE = "record.json", "results.jsonl", "README.txt"
LAW, INPUTS, OUTPUTS = "law", "inputs", "outputs"
NOTICE = "It holds members' data: keep and send it as you would their files."

MOST_FILES, MOST_BYTES, MOST_SHELVES = 100_000, 4_000_000_000, 100
LINE_BYTES = 30_000_000  # the manifest, or one member's result
MOST_PACKED = 200  # times smaller, for any part over SMALL_BYTES
SMALL_BYTES = 1_000_000
_NOT_A_NAME = re.compile(r'(?is)\.*|.*[\x00-\x1f\\:*?"<>|].*|.*[. ]|(con|prn|aux|nul|com\d|lpt\d)(\..*)?')


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Named(_Strict):
    """A rule or an amendment."""

    id: str
    file: str


class Reading(_Strict):
    """How the inputs were given, as `FileOptions` has it."""

    sheet: str | None = None
    headings: dict[str, str] = {}
    values: dict[str, str] = {}
    day_first: bool = False
    date_format: str | None = None
    century_from: int | None = Field(None, ge=1900, le=2200)
    decimal_comma: bool | None = None
    implied_decimals: bool = False
    blanks: list[str] = []
    encoding: str | None = None
    key: str | None = None


class RecordsFile(_Strict):
    file: str
    sheet: str | None = None


class Manifest(_Strict):
    format: int
    statuary: str
    made: str
    command: Literal["calc", "batch", "letter"]
    rule: Named
    amendments: list[Named]  # those that were asked for; the settings have any that were adopted
    version: str | None
    on: str | None
    readings: dict[str, str]
    fingerprint: str
    adopted: list[str]
    shelves: int = Field(ge=1, le=MOST_SHELVES)  # law/1 and so on, in the order in which they are searched
    spare_shelves: int = Field(ge=0, le=MOST_SHELVES)  # the amendments' own, after those
    published: dict[str, str]  # tables that came from a package, each with its file
    member_file: str | None
    records: dict[str, RecordsFile]
    reading: Reading
    template: str | None = None
    is_word: bool = False
    files: dict[str, str] = {}  # each with its SHA-256


class Row(_Strict):
    """One member's result."""

    row: int  # 0 with no member file
    member: str = ""
    status: str
    outputs: dict[str, Any] = {}
    message: str = ""  # the reasons, or else the warnings
    quoted: dict[str, str] = {}  # what a letter showed
    letter: list[str] = []


def is_safe(name: str) -> bool:
    """Whether a name stays within the folder that it is unpacked into, on any system."""
    return len(name) < 1000 and not any(map(_NOT_A_NAME.fullmatch, name.split("/")))


def safe_name(name: str) -> str:
    plain = re.sub(r'[\x00-\x1f\\:*?"<>|\ud800-\udfff]', "_", name).rstrip(". ")
    return plain if is_safe(plain) else f"_{plain}_"


def pack(path: Path, manifest: Manifest, parts: Mapping[str, Path | bytes]) -> None:
    hashes = {}
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            if not is_safe(name):
                raise StatuaryError(f"A record cannot hold {quoted(name)}. Give it a name of plain letters.")
            with BytesIO(part) if isinstance(part, bytes) else part.open("rb") as source:
                # What packs too well would be refused as a trap when it is read.
                sample = source.read(SMALL_BYTES)
                is_repetitive = (
                    len(sample) == SMALL_BYTES and len(zlib.compress(sample)) * MOST_PACKED < 4 * SMALL_BYTES
                )
                archive.compression = ZIP_STORED if is_repetitive else ZIP_DEFLATED
                source.seek(0)
                with archive.open(name, "w", force_zip64=True) as target:
                    hashes[name] = _copied(source, target)
        archive.compression = ZIP_DEFLATED
        archive.writestr(MANIFEST, json.dumps(manifest.model_dump() | {"files": hashes}, indent=1))
        _check_limits(archive)


def _copied(source: IO[bytes], target: IO[bytes] | None) -> str:
    digest = hashlib.sha256()
    while chunk := source.read(1 << 20):
        digest.update(chunk)
        if target:
            target.write(chunk)
    return digest.hexdigest()


def _check_limits(archive: ZipFile) -> None:
    parts = archive.infolist()
    packed, whole = (
        sum(sizes) for sizes in ([each.compress_size for each in parts], [each.file_size for each in parts])
    )
    if len(parts) > MOST_FILES or whole > MOST_BYTES:
        raise StatuaryError(
            f"A record holds at most {MOST_FILES:,} files and {MOST_BYTES:,} bytes. Split the run."
        )
    size = archive.fp.seek(0, 2) if archive.fp and archive.mode == "r" else packed
    if whole > MOST_PACKED * size + 50 * SMALL_BYTES:
        raise StatuaryError(f"This unpacks to over {MOST_PACKED} times its size, as no record does.")


class Record:
    """An open record, with its law and inputs in a scratch folder."""

    def __init__(self, name: str, archive: ZipFile, folder: Path) -> None:
        self._name, self._archive, self.folder = name, archive, folder
        _check_limits(archive)
        parts = [each for each in archive.infolist() if not each.filename.endswith("/")]
        names = [each.filename for each in parts]
        for each in parts:
            if (
                not is_safe(each.filename)
                or each.flag_bits & 1
                or each.compress_type not in (ZIP_STORED, ZIP_DEFLATED)
            ):
                raise self.damaged(f"it has a part that no record has, {quoted(each.filename)}")
        if len(set(names)) < len(names):
            raise self.damaged("it has two parts of one name")
        if MANIFEST not in names:
            raise StatuaryError(
                f"{name} is not a record: it has no {MANIFEST}. Records are made with --record."
            )
        self.manifest = self._manifest()
        listed = self.manifest.files
        self.altered = [f"{each} has been taken out" for each in listed.keys() - set(names)]
        self.altered += [
            f"{each} has been added" for each in names if each not in listed and each != MANIFEST
        ]
        kept = (each for each in names if each in listed)
        self.altered += [f"{each} has been changed" for each in kept if self._unpacked(each) != listed[each]]

    def damaged(self, how: str) -> StatuaryError:
        return StatuaryError(f"{self._name} cannot be verified: {how}. Ask for the record as it was made.")

    def _manifest(self) -> Manifest:
        try:
            with self._archive.open(MANIFEST) as stream:
                fields = json.loads(stream.read(LINE_BYTES))
            if (
                isinstance(fields, dict)
                and isinstance(number := fields.get("format"), int)
                and number > FORMAT
            ):
                raise StatuaryError(
                    f"{self._name} is a record of format {number}, and this Statuary reads {FORMAT}. "
                    "Upgrade it."
                )
            return Manifest.model_validate(fields)
        except (ValueError, RecursionError):
            raise self.damaged(f"its {MANIFEST} cannot be read") from None

    def _unpacked(self, name: str) -> str:
        with self._archive.open(name) as source:
            if not name.startswith((f"{LAW}/", f"{INPUTS}/")):
                return _copied(source, None)
            (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as target:
                return _copied(source, target)

    def path_of(self, name: str) -> Path:
        """Only the record's own parts, so that it cannot have any other file read."""
        if name not in self.manifest.files or not is_safe(name) or not (self.folder / name).is_file():
            raise self.damaged(f"it lacks {quoted(name)}")
        return self.folder / name

    def rows(self) -> Iterator[Row]:
        try:
            with self._archive.open(RESULTS) as stream:
                while line := stream.readline(LINE_BYTES):
                    yield Row.model_validate(json.loads(line))
        except (KeyError, ValueError, ValidationError, RecursionError, BadZipFile, zlib.error):
            raise self.damaged(f"its {RESULTS} cannot be read") from None


@contextmanager
def opened(path: Path) -> Iterator[Record]:
    if not path.is_file():
        raise StatuaryError(f"There is no record {path}. Check its name.")
    with (
        TemporaryDirectory(prefix="statuary-", ignore_cleanup_errors=True) as folder,
        path.open("rb") as stream,
    ):
        try:
            record = Record(path.name, ZipFile(stream), Path(folder).resolve())
        except (
            BadZipFile,
            zlib.error,
            EOFError,
            NotImplementedError,
            ValueError,
            FileExistsError,
            NotADirectoryError,
        ):
            raise StatuaryError(f"{path} is not a record, or is damaged. Ask for another copy.") from None
        yield record
