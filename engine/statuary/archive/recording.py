"""Keeps all that a run rests on, as it runs."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from statuary.archive import format
from statuary.archive.format import INPUTS, LAW, OUTPUTS, Manifest, Named, RecordsFile, safe_name
from statuary.archive.rows import Fields
from statuary.errors import StatuaryError
from statuary.files.atomic import atomic_output, output_format
from statuary.files.options import FileOptions
from statuary.files.provenance import program_version
from statuary.files.record_files import located
from statuary.graph.graph import Graph
from statuary.law.choices import Choices
from statuary.law.files import Files
from statuary.law.library import SETTINGS_FILE, Library, RuleFile, Shelf
from statuary.values.conventions import EMPTY_LIST

_README = """\
This is a record of a run of Statuary. {notice}

record.json    What was asked, with the options, the program's version and each file's SHA-256
inputs/        The members' files, as they were given
law/           The rule files, registers, tables and settings that were read
results.jsonl  Each member's result, one to a line
outputs/       What was printed or written

To work it all out again and compare: statuary verify RECORD.zip
"""


class KeptFiles(Files):
    """The disk, with the bytes that were read: a file may change before the run ends."""

    def __init__(self) -> None:
        super().__init__()
        self.contents: dict[Path, bytes] = {}

    def read(self, path: Path, most_bytes: int) -> bytes:
        return self.contents.setdefault(path, super().read(path, most_bytes))


class Recorder:
    def __init__(self, scratch: Path, results: IO[str], folder: str | None) -> None:
        self._scratch, self._results, self._files = scratch, results, KeptFiles()
        self.library = Library(folder, self._files)
        self._began = datetime.now(UTC)
        self._parts: dict[str, Path | bytes] = {
            format.NOTICE_FILE: _README.format(notice=format.NOTICE).encode()
        }

    def add(self, rows: Iterable[Fields]) -> None:
        self._results.writelines(f"{json.dumps(each)}\n" for each in rows)

    def finish(
        self,
        command: str,
        graph: Graph,
        asked: Choices,
        options: FileOptions,
        member_file: Path | None,
        outputs: Mapping[str, Path | bytes],
        **letter: Any,
    ) -> None:
        """`letter` has the template's path, and whether the letters are Word's."""
        library = graph.law.library
        self._keep_law(graph)
        values, records = dict(options.values), {}
        for name in (each.name for each in graph.inputs if each.type.fields):
            if values.get(name, "") not in ("", EMPTY_LIST):
                path, sheet = located(values.pop(name), member_file)
                records[name] = RecordsFile(file=self._keep_input(path), sheet=sheet)
        if template := letter.pop("template", None):
            letter["template"] = self._keep_input(template)
        published = {
            name: f"{LAW}/published/{safe_name(name.replace('/', '_'))}.csv" for name in library.published
        }
        self._parts |= {entry: library.published[name].encode() for name, entry in published.items()}
        reading = asdict(options) | {"values": values, "blanks": list(options.blanks)}
        del reading["are_records"]
        manifest = Manifest.model_validate(
            {
                "format": format.FORMAT,
                "statuary": program_version(),
                "made": self._began.isoformat(timespec="seconds"),
                "command": command,
                "rule": _named(library, graph.timeline.file),
                "amendments": [_named(library, each) for each in graph.law.trials],
                "version": asked.version,
                "on": asked.date,
                "readings": dict(asked.readings),
                "fingerprint": graph.fingerprint,
                "adopted": list(graph.choices.adopted_lines),
                "shelves": len(library.shelves),
                "spare_shelves": len(library.searched) - len(library.shelves),
                "published": published,
                "member_file": member_file and self._keep_input(member_file),
                "records": records,
                "reading": reading,
                **letter,
            }
        )
        self._results.close()
        self._parts[format.RESULTS] = Path(self._results.name)
        self._parts |= {f"{OUTPUTS}/{safe_name(name)}": each for name, each in outputs.items()}
        format.pack(self._scratch, manifest, self._parts)

    def _keep_input(self, path: Path) -> str:
        path, kept = (
            path.absolute(),
            {each: name for name, each in self._parts.items() if name.startswith(INPUTS)},
        )
        if self._began.timestamp() < path.stat().st_mtime <= datetime.now(UTC).timestamp():
            raise StatuaryError(f"{path.name} changed during the run, so no record was made. Run it again.")
        name = kept.get(path) or f"{INPUTS}/{len(kept) + 1}/{safe_name(path.name)}"
        self._parts[name] = path
        return name

    def _keep_law(self, graph: Graph) -> None:
        """Each shelf by itself, so that one's file hides another's just as it did."""
        library, contents = graph.law.library, self._files.contents
        for number, shelf in enumerate(library.searched, 1):
            for path in library.sources:
                if name := _within(shelf, path):
                    self._parts[f"{LAW}/{number}/{name}"] = contents[path]
        for file in (graph.timeline.file, *graph.law.trials):
            self._parts[_named(library, file).file] = contents[file.path]
        if adoption := graph.law.adoption:
            settings = adoption.settings
            home = f"{LAW}/{library.searched.index(settings.shelf) + 1}"
            for name in filter(None, (SETTINGS_FILE, settings.values)):
                path = settings.path_of(name, library)
                self._parts[f"{home}/{path.relative_to(settings.shelf.home).as_posix()}"] = contents[path]


def _within(shelf: Shelf, path: Path) -> str | None:
    top, folder = (shelf.statutes, "statutes") if path.suffix.lower() == ".toml" else (shelf.rules, "rules")
    is_law = path.is_relative_to(top) and path.name != SETTINGS_FILE
    return f"{folder}/{path.relative_to(top).as_posix()}" if is_law else None


def _named(library: Library, file: RuleFile) -> Named:
    name = _within(file.shelf, file.path) or file.path.name
    return Named(id=file.id, file=f"{LAW}/{library.searched.index(file.shelf) + 1}/{name}")


@contextmanager
def recording(path: Path, folder: str | None, others: Iterable[Path]) -> Iterator[Recorder]:
    """`folder` is the user's library, and `others` are the files that the record must not replace."""
    output_format(path, (".zip",))
    with (
        atomic_output(path, others) as scratch,
        scratch.with_name(format.RESULTS).open("w", encoding="ascii", newline="\n") as results,
    ):
        yield Recorder(scratch, results, folder)
