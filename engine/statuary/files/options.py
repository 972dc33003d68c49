"""What a user may say about a member file, which the file cannot say for itself."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from statuary.errors import StatuaryError
from statuary.values.conventions import Conventions


@dataclass(frozen=True)
class FileOptions:
    sheet: str | None = None
    headings: Mapping[str, str] = field(default_factory=dict)  # by input; "" says the file has none
    values: Mapping[str, str] = field(default_factory=dict)  # by input, for every row
    day_first: bool = False
    date_format: str | None = None
    century_from: int | None = None
    decimal_comma: bool | None = None  # None: as the file shows
    implied_decimals: bool = False  # 004131000 is 41,310.00
    blanks: Collection[str] = ()  # words that stand for an empty cell
    encoding: str | None = None
    key: str | None = None  # the heading that says whose a row is
    are_records: bool = False  # its rows are a member's history

    @property
    def as_typed(self) -> list[str]:
        """The flags that would give these options. The values are not among them."""
        decimal = (
            "implied"
            if self.implied_decimals
            else {None: None, True: "comma", False: "point"}[self.decimal_comma]
        )
        flags = [
            ("sheet", self.sheet),
            ("key", self.key),
            ("date-format", self.date_format),
            ("decimal", decimal),
        ]
        flags += [
            ("century-from", self.century_from and str(self.century_from) or None),
            ("encoding", self.encoding),
        ]
        flags += [
            *(("column", f"{name}={each}") for name, each in self.headings.items()),
            *(("blank", each) for each in self.blanks),
        ]
        return [f'--{flag} "{value}"' for flag, value in flags if value] + ["--day-first"] * self.day_first

    @property
    def conventions(self) -> Conventions:
        stated = self.date_format or ""
        if self.day_first and stated.startswith("M"):
            raise StatuaryError(f"--date-format {stated} has the month first. Leave out --day-first.")
        return Conventions(
            self.day_first or stated.startswith("D"),
            century_from=self.century_from,
            date_format=self.date_format,
        )
