"""Checks whole folders of law: every version of every file, and that every clause is accounted for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from glob import glob
from pathlib import Path
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError
from statuary.golden.examples import alike, examples_of, graph_for
from statuary.graph.graph import Graph
from statuary.language.source import Diagnostic, RuleError
from statuary.language.syntax import Change, Section, Strike, Version
from statuary.law.choices import Choices
from statuary.law.in_force import Law
from statuary.law.library import SETTINGS_FILE, Library, RuleFile, id_within
from statuary.law.reach import Reach
from statuary.law.registers import Statute, parse_register
from statuary.rule import graph_of


class Audit(NamedTuple):
    rule_files: int
    registers: int
    clauses: int
    faults: list[str]
    doubts: list[str]


def _expanded(names: Sequence[str]) -> list[str]:
    """Windows' shells leave *.rule to the program."""
    found = (sorted(glob(name.replace("[", "[[]"))) if {"*", "?"} & set(name) else [] for name in names)
    return [each for name, paths in zip(names, found, strict=True) for each in paths or [name]]


def files_in(library: Library, names: Sequence[str], suffixes: Sequence[str] = (".rule",)) -> list[Path]:
    """The files that some paths or ids stand for. With none: the user's library if there is one, or ours."""
    shelf = library.shelves[0]
    paths: list[Path] = []
    for name in _expanded(names) or [str(shelf.rules), str(shelf.statutes)]:
        path = Path(name)
        if path.is_dir():
            found = [
                each.resolve()
                for each in library.files.under(path, *suffixes)
                if each.name not in ("pyproject.toml", SETTINGS_FILE)
            ]
            if names and not found and not (path / SETTINGS_FILE).is_file():
                raise StatuaryError(f"There is no .rule file in {name}. Name a folder of rules, or one file.")
            paths += found
        else:
            paths.append(path.resolve() if path.is_file() else library.locate(name)[0])
    return list(dict.fromkeys(paths))


def audit(folder: str | None, names: Sequence[str]) -> Audit:
    library = Library(folder)
    paths = files_in(library, names, (".rule", ".toml"))
    library = library.beside(paths)
    diagnostics: list[Diagnostic] = []
    doubts: list[Diagnostic] = []
    others: list[str] = []
    named: list[RuleFile] = []
    statutes: dict[str, Statute] = {}
    cited: set[tuple[str, str]] = set()
    for path in paths:
        try:
            if path.suffix.lower() == ".toml":
                statute = _register(library, path)
                statutes[statute.id] = statute
                continue
            named.append(file := library.open(path))
            for graph in _graphs(library.around(file), file, diagnostics, others):
                doubts += graph.doubts
                cited |= {(each.register, each.clause) for each in graph.law.cited}
                # The user's own registers are checked with the rules that cite them.
                if graph.timeline.file.path == path:
                    statutes |= {
                        each.id: each for each in graph.timeline.statutes if _is_beside(library, each, path)
                    }
        except StatuaryError as error:
            _note(error, diagnostics, others)

    # A file that could not be read may cite anything, so coverage is judged only when all else is right.
    if not diagnostics and not others:
        if any(_uncovered(each, cited) for each in statutes.values()):
            cited.update(_cited_anywhere(library.around(*named)))
        diagnostics += [fault for each in statutes.values() for fault in _uncovered(each, cited)]
    faults = [*map(str, RuleError(diagnostics).diagnostics), *dict.fromkeys(others)]
    clauses = sum(len(each.citations) for each in statutes.values())
    rule_files = sum(path.suffix.lower() != ".toml" for path in paths)
    return Audit(rule_files, len(statutes), clauses, faults, [*map(str, RuleError(doubts).diagnostics)])


def _note(error: StatuaryError, diagnostics: list[Diagnostic], others: list[str]) -> None:
    if isinstance(error, RuleError):
        diagnostics += error.diagnostics
    else:
        others.append(str(error))


def _register(library: Library, path: Path) -> Statute:
    source = library.read(path, limits.RULE_FILE_BYTES)
    return parse_register(id_within(library.shelf_of(path).statutes, path), source.name, source.text)


def _is_beside(library: Library, statute: Statute, rule_path: Path) -> bool:
    return (library.shelf_of(rule_path).statutes / f"{statute.id}.toml").is_file()


def _graphs(
    library: Library, file: RuleFile, diagnostics: list[Diagnostic], others: list[str]
) -> Iterator[Graph]:
    """The file under each of its versions, and as each of its examples sets it up."""
    document = file.document
    if document.kind == "amendment":
        amended = dict.fromkeys(library.path_of(each.rule)[0] for each in document.sections)
        trials = [partial(graph_of, library, Choices.of(rule, amend=file.path)) for rule in amended]
        for user in _users_at_risk(library, file):
            trials.append(partial(graph_of, library, Choices.of(user, amend=file.path), (), frozenset()))
    else:
        versions = Law(library).timeline(file).editions
        bills = [name for name, edition in versions.items() if edition.is_bill]
        trials = [partial(graph_of, library, Choices.of(file.path, name)) for name in (None, *bills)]
    try:
        trials += [partial(graph_for, library, file, each) for each in alike(examples_of(file))]
    except RuleError as error:
        diagnostics += error.diagnostics
    for trial in trials:
        try:
            yield trial()
        except StatuaryError as error:
            _note(error, diagnostics, others)


def _users_at_risk(library: Library, amendment: RuleFile) -> Iterator[str]:
    """The other rules that may still use what an amendment strikes, or its old parameters or choices."""
    reshaped = {
        section.rule.value
        for section in amendment.document.sections
        if any(_reshapes(library, section, change) for change in section.changes)
    }
    reach = Reach(library)
    for rule_id in library.rule_ids() if reshaped else ():
        with suppress(StatuaryError):  # a file that cannot be read has faults of its own
            is_other_rule = rule_id not in reshaped and library.open(rule_id).document.kind == "rule"
            if is_other_rule and reshaped & reach.of(rule_id):
                yield rule_id


def _reshapes(library: Library, section: Section, change: Change) -> bool:
    def shape(statement: object) -> object:
        parameters = [(each.name.text, each.type) for each in getattr(statement, "parameters", ())]
        return parameters, getattr(getattr(statement, "type", None), "choices", ())

    statement = change.statement
    if isinstance(statement, Version):
        return any(_reshapes(library, section, each) for each in statement.changes)
    if not change.replaces or not (name := getattr(statement, "name", None)):
        return isinstance(statement, Strike)
    pieces = Law(library).timeline(library.named(section.rule)).pieces.get(name.text, ())
    return any(shape(each.statement) != shape(statement) for _, each in pieces if each)


def _cited_anywhere(library: Library) -> Iterator[tuple[str, str]]:
    """A clause may be cited by a file that was not named. Its text is enough to tell."""
    for rule_id in library.rule_ids():
        with suppress(StatuaryError):
            file = library.open(rule_id)
            amended = [library.named(each.rule) for each in file.document.sections]
            law = Law(library, [file] if amended else [])
            for each in amended or [file]:
                for version in law.timeline(each).editions:
                    law.timeline(each, version)
            yield from ((each.register, each.clause) for each in law.cited)


def _uncovered(statute: Statute, cited: set[tuple[str, str]]) -> list[Diagnostic]:
    remedy = 'Cite it in a rule, or say why there is nothing to compute: not_computed = "...".'
    return [
        Diagnostic(statute.span_of(each.id), f"No rule cites clause {each.id}. {remedy}")
        for each in statute.register.clause
        if not each.not_computed and (statute.id, each.id) not in cited
    ]
