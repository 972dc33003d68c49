"""Each file as one rule uses it, and the scope in which a formula's names are looked up."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from statuary import limits
from statuary.graph.nodes import Node, Variable
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.law.in_force import Law
from statuary.law.library import RuleFile
from statuary.law.registers import Citation
from statuary.law.text import Provision
from statuary.law.timeline import Piece, Timeline
from statuary.law.versions import ALWAYS, common_days
from statuary.values.kinds import NUMBER, Kind, Type, widest

UNKNOWN_DAYS = range(0)  # a formula's dates, where it may be worked out on any and need not suit them all


class Link(NamedTuple):
    """How one file reaches another: by `use`, or as one of the plans that an input chooses among."""

    parent: "Instance"
    name: str
    days: range
    provision: Provision
    plan: str | None = None

    @property
    def use(self) -> syntax.Use | None:
        statement = self.provision.statement
        return statement if isinstance(statement, syntax.Use) else None


class Instance:
    def __init__(self, law: Law, timeline: Timeline, link: Link | None = None) -> None:
        self.law = law
        self.timeline = timeline
        self.link = link
        self.root: Instance = link.parent.root if link else self
        self.prefix: str = f"{link.parent.prefix}{link.name}." if link else ""
        self.family_size = 1
        self.trial_plans: frozenset[str] = frozenset()
        self._signatures: dict[str, list[Piece]] = {}
        self._children: dict[str, list[Instance]] = {}

    @property
    def id(self) -> str:
        return self.timeline.file.id

    def ancestry(self) -> Iterator["Instance"]:
        yield self
        if self.link:
            yield from self.link.parent.ancestry()

    def family(self) -> Iterator["Instance"]:
        """This file, and then all that it brings in."""
        yield self
        for name in self.names():
            for child in self.children(name):
                yield from child.family()

    def pieces(self, name: str) -> list[Piece]:
        return self.timeline.pieces.get(name, [])

    def provisions(self, name: str) -> list[Provision]:
        return [piece.provision for piece in self.pieces(name) if piece.provision]

    def signatures(self, name: str) -> list[Piece]:
        """The runs of dates over which a name keeps its parameters, choices or columns. Most have one."""
        if name not in self._signatures:
            present = [piece for piece in self.pieces(name) if piece.provision]
            self._signatures[name] = runs_of(present, self._signature)
        return self._signatures[name]

    def _signature(self, provision: Provision | None) -> Any:
        statement = provision and provision.statement
        if isinstance(statement, syntax.Schedule):
            return [each.name.text for each in statement.lines]
        parameters = [(each.name.text, each.type) for each in getattr(statement, "parameters", ())]
        declared = self.declared_type(provision) or NUMBER
        return parameters, declared.choices, [(each.name, each.type) for each in declared.fields]

    def declared_type(self, provision: Provision | None) -> Type | None:
        statement = provision and provision.statement
        if isinstance(statement, syntax.Input):
            return self.input_type(statement)
        return statement.type if isinstance(statement, syntax.Reading | syntax.Definition) else None

    def widest_type(self, name: str) -> Type | None:
        """The type first declared for a name, with the choices of every date."""
        declared = list(filter(None, map(self.declared_type, self.provisions(name))))
        return widest(declared) if declared else None

    def names(self) -> list[str]:
        return [key for key in self.timeline.pieces if isinstance(key, str)]

    def exceptions_to(self, name: str) -> list[tuple[range, Provision]]:
        return self._exceptions.get(name, [])

    @cached_property
    def _exceptions(self) -> dict[str, list[tuple[range, Provision]]]:
        exceptions: dict[str, list[tuple[range, Provision]]] = {}
        for days, provision in self.timeline.provisions():
            if isinstance(provision.statement, syntax.Notwithstanding):
                exceptions.setdefault(provision.statement.target.text, []).append((days, provision))
        return exceptions

    def children(self, name: str) -> list["Instance"]:
        """The files that a name leads to: none, unless it is a `use` or a plan input."""
        if name not in self._children:
            links = (Link(self, name, days, provision) for days, provision in self.pieces(name) if provision)
            self._children[name] = [child for link in links for child in self._follow(link)]
        return self._children[name]

    def in_play(self, name: str, days: range = ALWAYS) -> list["Instance"]:
        """Its children on some days, less any plans that a quick trial has no use for."""
        children, plans = self.children(name), self.root.trial_plans
        children = [each for each in children if each.link and common_days(each.link.days, days)] or children
        return [each for each in children if each.link and each.link.plan in plans] or children

    def _follow(self, link: Link) -> Iterator["Instance"]:
        statement = link.provision.statement
        if isinstance(statement, syntax.Use):
            used = self.law.library.named(statement.rule, link.provision.file)
            yield self._child(used, statement.version, link, statement.rule.span)
        offered: dict[str, RuleFile] = {}
        for folder in statement.plan_folders if isinstance(statement, syntax.Input) else ():
            ids = self.law.library.ids_in(folder.value)
            files = [self.law.library.named(folder._replace(value=each)) for each in ids]
            plans = [file for file in files if file.document.kind == "plan"]
            if not plans:
                raise problem(
                    folder.span, f'There is no plan in {folder.value}. A plan file is titled: plan "...".'
                )
            for file in plans:
                if (first := offered.setdefault(file.path.stem, file)).path != file.path:
                    message = f"{first.id} and {file.id} would both be the plan {file.path.stem}. Rename one."
                    raise problem(folder.span, message)
                yield self._child(file, None, link._replace(plan=file.path.stem), folder.span)

    def _child(self, file: RuleFile, version: syntax.Name | None, link: Link, span: Span) -> "Instance":
        users = [each.id for each in self.ancestry()]
        if file.id in users:
            circle = " uses ".join([*reversed(users[: users.index(file.id) + 1]), file.id])
            raise problem(
                span, f"These files go round in a circle: {circle}. Move what they share to a third."
            )
        self.root.family_size += 1
        if len(users) >= limits.FILE_DEPTH or self.root.family_size > limits.FILES_USED:
            most = f"A rule uses at most {limits.FILES_USED} files, {limits.FILE_DEPTH} deep."
            raise problem(span, f"{most} Merge some of them.")
        if file.document.kind == "amendment":
            raise problem(span, "An amendment cannot be used as a rule. Apply it with --amend.")
        return Instance(self.law, self.law.timeline(file, version), link)

    def input_type(self, statement: syntax.Input) -> Type:
        if not statement.plan_folders:
            return statement.type
        links = (child.link for child in self.children(statement.name.text))
        plans = (link.plan for link in links if link and link.provision.statement is statement)
        return Type(Kind.CHOICE, tuple(dict.fromkeys(filter(None, plans))))

    @cached_property
    def choices(self) -> set[str]:
        """Every choice that this file declares."""
        types: list[Type | None] = []
        for _, provision in self.timeline.provisions():
            parameters = getattr(provision.statement, "parameters", ())
            body = getattr(provision.statement, "body", provision.statement)
            body = body.value if isinstance(body, syntax.Assumed) else body
            columns = body.columns if isinstance(body, syntax.Input | syntax.RecordsFile) else ()
            types += [self.declared_type(provision), *(each.type for each in (*parameters, *columns))]
        return {choice for each in types if each for choice in each.choices}


Key = tuple[Instance, str]


class Supposition(NamedTuple):
    """A value that a what-if puts in place of a name's own."""

    node: Node
    text: str
    citations: tuple[Citation, ...]


class Carried(NamedTuple):
    """A column of which a schedule asks for the previous value."""

    name: syntax.Name
    variable: Variable
    lost: Variable | None  # what its float has lost so far, if it is money
    start: Node
    places: set[Span]  # that ask for it


class Scope(NamedTuple):
    instance: Instance
    file: RuleFile  # where the formula was written, which its tables are found beside
    supposed: Mapping[Key, Supposition] = {}
    # Parameters, loop variables and a schedule's columns, each of which is worked out again under a what-if.
    locals: "Mapping[str, Node | Callable[[Scope], Node]]" = {}
    days: range = ALWAYS  # when the formula is in force
    owner: str = ""
    citations: tuple[Citation, ...] = ()
    carried: dict[str, Carried] | None = None  # in a schedule

    def within(self, days: range, provision: Provision, owner: str = "") -> "Scope":
        return self._replace(file=provision.file, days=days, owner=owner, citations=provision.citations)


def runs_of(pieces: list[Piece], key: Callable[[Provision | None], Any]) -> list[Piece]:
    """Neighbours that are alike in `key` as one piece. Together the pieces cover all dates."""
    firsts = [next(group) for _, group in groupby(pieces, lambda piece: key(piece.provision))]
    edges = [ALWAYS.start, *(piece.days.start for piece in firsts[1:]), ALWAYS.stop]
    return [
        Piece(range(*days), piece.provision) for days, piece in zip(pairwise(edges), firsts, strict=False)
    ]
