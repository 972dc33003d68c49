"""Turns the statements that Lark recognises into syntax nodes. A method is named after its rule."""

import re
from typing import Any

from lark import Token, v_args

from statuary.language import records, syntax
from statuary.language.formula_builder import FormulaBuilder
from statuary.language.source import problem
from statuary.language.syntax import Expression, Literal, Name
from statuary.values import kinds
from statuary.values.conventions import EMPTY_LIST
from statuary.values.kinds import Kind, Type


@v_args(inline=True)
class Builder(FormulaBuilder):
    # Headings

    def language(self, number: Token) -> syntax.Heading:
        return syntax.Heading(self.statement, "language", str(number))

    def title(self, kind: tuple[Token], text: Token) -> syntax.Heading:
        return syntax.Heading(self.statement, "title", (str(kind[0]), self._text(text)))

    def statute(self, register: Token, name: Token | None) -> syntax.Heading:
        return syntax.Heading(self.statement, "statute", self.literal(register), self._maybe(name))

    def extends(self, rule: Token, version: Token | None) -> syntax.Heading:
        return syntax.Heading(self.statement, "extends", self.literal(rule), self._maybe(version))

    def law_date(self, value: Expression) -> syntax.Heading:
        return syntax.Heading(self.statement, "law as of", value)

    def amends(self, rule: Token, effective: Token | None) -> syntax.Section:
        return syntax.Section(self.statement, self.literal(rule), self._day(effective) if effective else None)

    def _maybe(self, token: Token | None) -> Name | None:
        return self._own_name(token) if token else None

    # Notes

    def label(self, name: Token, text: Token) -> syntax.Label:
        if not self._text(text):
            raise problem(self._span(text), "This label is empty. Put its words between the quotation marks.")
        return syntax.Label(self.name(name), self._text(text))

    def settable(
        self, name: Token, bounds: Any, key: Token | None, between: tuple[Token] | None
    ) -> syntax.Settable:
        return syntax.Settable(
            self._own_name(name), key and str(key), str(between[0]) if between else None, bounds
        )

    # Letters

    def letter_title(self, text: Token) -> syntax.Passage:
        return syntax.Passage("title", self._message(text))

    def passage(self, kind: tuple[Token], text: Token) -> syntax.Passage:
        return syntax.Passage(str(kind[0]), self._message(text))

    def letter_when(self, test: Expression) -> syntax.Heading:
        return syntax.Heading(self.statement, "when", test)

    # Statements

    def change(self, action: tuple[Token] | None, citation: Token | None, statement: Any) -> syntax.Change:
        return syntax.Change(self.statement, action == ("replace",), self._cites(citation), statement)

    def strike(self, target: Token) -> syntax.Change:
        if target.type == "CITATION":
            return syntax.Change(self.statement, False, self._cites(target), syntax.Strike(None))
        return syntax.Change(self.statement, False, (), syntax.Strike(self.name(target)))

    def strike_version(self, name: Token) -> syntax.Change:
        return syntax.Change(self.statement, False, (), syntax.Strike(self.name(name), is_version=True))

    def input(
        self, name: Token, written: Any, bounds: Any, fallback: Any, help: Token, others: Any
    ) -> syntax.Input:
        value_type, folders = (written, ()) if isinstance(written, Type) else (Type(Kind.CHOICE), written)
        default = None if isinstance(fallback, Token) else fallback
        optional = fallback is not None
        return syntax.Input(
            self._own_name(name),
            value_type,
            folders,
            bounds,
            default,
            optional,
            self._text(help),
            others or (),
        )

    def records_input(
        self, name: Token, word: Token, fallback: Any, help: Token, columns: tuple[syntax.Input, ...]
    ) -> syntax.Input:
        declared = records.type_of(self._span(word), columns)
        return self.input(name, declared, (), fallback, help, ())._replace(columns=columns)

    def records_file(
        self, output: Token | None, name: Token, parameters: Any, word: Token, *rest: Any
    ) -> syntax.Definition:
        table, path, options, reason, help, columns = rest
        if parameters or "column" in options:
            raise problem(self._span(word), "Records have no keys, and each column is declared under them.")
        records.type_of(self._span(word), columns)
        file = self.table(table, path, options, None, None)
        assert isinstance(file, syntax.TableFile)
        body = syntax.RecordsFile(file.span, file, columns)
        return self.definition(
            output, name, (), None, self.assumed(body, reason) if reason else body, None, help
        )

    def other_names(self, *names: Token) -> tuple[str, ...]:
        return tuple(map(self._text, names))

    def bound(self, word: Token, limit: Literal) -> tuple[str, Literal]:
        return str(word), limit

    def reading(self, name: Token, choices: tuple[Token, ...], help: Token) -> syntax.Reading:
        return syntax.Reading(self._own_name(name), self.choice_type(choices), self._text(help))

    def definition(
        self, output: Token | None, name: Token, parameters: Any, written: Any, body: Any, *rest: Any
    ) -> syntax.Definition:
        own, (only_when, help) = self._own_name(name), rest
        return syntax.Definition(
            own, parameters or (), written, body, bool(output), self._text(help), only_when=only_when
        )

    def needs(self, name: Token, parameters: Any, written: Type, help: Token) -> syntax.Definition:
        body = syntax.Fail(self.statement, (f"{name} is left to the files that extend this one.",))
        return syntax.Definition(
            self._own_name(name), parameters or (), written, body, False, self._text(help), True
        )

    def parameter(self, name: Token, written: Type) -> syntax.Parameter:
        return syntax.Parameter(self._own_name(name), written)

    def exception(self, name: Token, value: Expression, when: Expression) -> syntax.Notwithstanding:
        return syntax.Notwithstanding(self.name(name), value, when)

    def require(self, test: Expression, message: Token) -> syntax.Condition:
        return syntax.Condition("require", test, self._message(message))

    def check(self, name: Token, test: Expression, message: Token) -> syntax.Condition:
        return syntax.Condition("check", test, self._message(message), self.name(name))

    def warn(self, message: Token, test: Expression | None) -> syntax.Condition:
        return syntax.Condition("warn", test, self._message(message))

    def use(self, rule: Token, version: Token | None, name: Token, when: Any, bindings: Any) -> syntax.Use:
        return syntax.Use(
            self._own_name(name), self.literal(rule), self._maybe(version), when, bindings or ()
        )

    def schedule(self, name: Token, over: syntax.Range, until: Expression | None) -> syntax.Schedule:
        return syntax.Schedule(self._own_name(name), over, until=until)

    def version(self, name: Token, amends: Token | None, standing: Any, assumed: Any) -> syntax.Version:
        again, first, last = standing or (None, None, None)
        first_day, last_day = (self._day(token) if token else None for token in (first, last))
        if last and first_day and last_day and last_day < first_day:
            raise problem(self._span(last), "This version ends before it begins. Correct one of its dates.")
        reason = self._text(assumed[0]) if assumed else None
        return syntax.Version(
            self._own_name(name), self._maybe(amends), first_day, last_day, bool(again), reason
        )

    # Examples

    def published(self, title: Token, source: Token) -> syntax.Example:
        return syntax.Example(self.statement, self._text(title), True, self._text(source))

    def derived(self, title: Token, method: Token | None) -> syntax.Example:
        return syntax.Example(self.statement, self._text(title), False, self._text(method))

    def given(self, name: Token, value: Literal | Name) -> tuple[str, str]:
        return str(name), " ".join(value.span.text.strip('"').split())

    def given_list(self, name: Token, word: Token, *items: Literal) -> tuple[str, str]:
        if word != "list":
            raise problem(self._span(word), "Give a value, or list(...) of values, and no formula.")
        return str(name), "; ".join(each.span.text for each in items) or EMPTY_LIST

    def given_rows(self, name: Token, *lines: Token) -> tuple[str, str]:
        return str(name), "\n".join(re.sub(r"\s+#\s[^|]*$", "", line).strip() for line in lines)

    def givens(self, *pairs: tuple[str, str]) -> syntax.Heading:
        return syntax.Heading(self.statement, "given", pairs)

    def like(self, title: Token) -> syntax.Heading:
        return syntax.Heading(self.statement, "like", self._text(title))

    def settings(self, *settings: tuple[Token, ...]) -> syntax.Heading:
        pairs = [(str(word), "".join(rest).strip('"')) for word, *rest in settings]
        return syntax.Heading(self.statement, "under", pairs)

    def nearest(self, unit: Literal) -> tuple[Literal, None]:
        return unit, None

    def expect_value(self, subject: Expression, figure: Expression, tolerance: Any) -> syntax.Expectation:
        if isinstance(figure, syntax.Operation) and figure.operator == "negative":
            size = figure.operands[0]
            if isinstance(size, Literal) and size.type.kind in kinds.NUMERIC:
                figure = Literal(figure.span, size.type, -size.value)
        if subject.span.text == figure.span.text:
            raise problem(
                figure.span, "This compares a formula with itself, and so cannot fail. Give a figure."
            )
        expectation = syntax.Expectation(self.statement, "value", "", subject, figure)
        written = figure.type if isinstance(figure, Literal) else None
        if tolerance is None:
            is_figure = written and written.kind in kinds.NUMERIC
            decimals = len(figure.span.text.rstrip("%) ").partition(".")[2]) if is_figure else 0
            unit = 10.0 ** -(decimals + 2 * (written == kinds.RATE))
            return expectation._replace(tolerance=unit / 2 if decimals else 0.0)
        size, reason = tolerance
        if size.type.kind not in kinds.NUMERIC:
            raise problem(size.span, "A tolerance is an amount, a number or a percentage.")
        expectation = expectation._replace(text=self._text(reason), has_margin=True)
        if reason and size.type == kinds.RATE and written != kinds.RATE:
            return expectation._replace(share=size.value)
        return expectation._replace(tolerance=size.value if reason else size.value / 2)

    def expect_ineligible(self, citation: Token | None) -> syntax.Expectation:
        text = citation[1:-1] if citation else ""
        return syntax.Expectation(self.statement, "ineligible", text, cites=self._cites(citation))

    def expect_error(self, text: Token) -> syntax.Expectation:
        return syntax.Expectation(self.statement, "error", self._text(text))

    def expect_warning(self, no: Token | None, text: Token) -> syntax.Expectation:
        return syntax.Expectation(self.statement, "no warning" if no else "warning", self._text(text))
