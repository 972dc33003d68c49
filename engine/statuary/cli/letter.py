"""statuary letter: a letter for one member, or for each row of a file."""

import argparse
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from statuary.archive import rows
from statuary.cli.file_options import add_file, open_file, values_in_place_of_file
from statuary.cli.main import FAILED
from statuary.cli.options import add_rule, choices_of, print_law
from statuary.cli.reading_options import file_options, record_paths, refuse_file_options
from statuary.cli.record_option import add_record, library_and_recorder
from statuary.errors import StatuaryError, counted, listed
from statuary.files.account import as_lines, some
from statuary.files.cases import Case, with_records
from statuary.files.tally import Warnings
from statuary.graph.graph import INELIGIBLE, OK
from statuary.letters import output
from statuary.letters.mailing import DATED, Letter, Mailing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        'Beside the inputs, give member.name="...", member.address="..." and member.id=..., or have '
        "columns for "
        f"them in FILE. The letter is dated today, unless you give {DATED}=..."
    )
    add_rule(parser)
    add_file(parser, optional=True)
    parser.add_argument(
        "-o",
        dest="out",
        metavar="OUT",
        required=True,
        help="one .docx or .html file, or a new folder for a file each",
    )
    parser.add_argument(
        "--template", metavar="FILE.docx", help="your own Word document, with fields such as {price}"
    )
    parser.add_argument(
        "--format", choices=("docx", "html"), help="of the letters in a folder (default: docx)"
    )
    add_record(parser)


class _Count:
    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.failures: list[str] = []
        self.warnings = Warnings()
        self.doubts: dict[str, list[str]] = {}  # each with its rows

    def note(self, letter: Letter) -> None:
        result = letter.explanation.result
        if letter.fault:
            words = letter.explanation.labels.in_text(letter.fault)
            self.failures.append(f"Row {letter.row}: {words}" if letter.row else words)
            return
        self.statuses[result.status] += 1
        for each in letter.doubts:
            self.doubts.setdefault(each, []).append(str(letter.row))
        self.warnings.add(dict.fromkeys(result.warnings, 1))


def run(args: argparse.Namespace) -> int:
    values_in_place_of_file(args)
    out, ending = Path(args.out), _ending(args)
    count, recorded, remarks = _Count(), list[str](), list[str]()
    with library_and_recorder(args, recorded) as (library, recorder), ExitStack() as files:
        template = Path(args.template) if args.template else None
        mailing = Mailing(library, choices_of(args), file_options(args), template, ending == ".docx")
        rule = mailing.rule
        file = files.enter_context(open_file(args, rule.inputs, mailing.options)) if args.file else None

        path = file.path if file else None

        def noted(letters: Iterable[Letter]) -> Iterator[Letter]:
            for letter in letters:
                count.note(letter)
                if recorder:
                    recorder.add([rows.of_letter(letter)])
                yield letter

        letters = noted(
            mailing.for_file(file) if file else [mailing.for_case(_one_case(args, mailing, remarks))]
        )
        inputs = [
            *filter(None, (path, mailing.template_path)),
            *record_paths(args, rule.inputs),
        ]
        try:
            if out.suffix.lower() in output.FORMATS:
                output.write_file(mailing, letters, out, inputs)
            else:
                output.write_folder(mailing, letters, out)
        except output.NoLetter:
            causes = count.failures[:20] or [f"{args.file} has headings and no members."]
            raise StatuaryError("\n".join(["No letter was written.", *causes])) from None
        if recorder:
            options = file_options(args)
            options = replace(options, values={**options.values, DATED: mailing.dated.isoformat()})
            written = {each.name: each for each in (sorted(out.iterdir()) if out.is_dir() else [out])}
            about = {"template": mailing.template_path, "is_word": ending == ".docx"}
            recorder.finish("letter", rule.graph, choices_of(args), options, path, written, **about)
    kinds = f"{count.statuses[OK]:,} with an answer, {count.statuses[INELIGIBLE]:,} ineligible"
    print(f"Wrote {counted(count.statuses.total(), 'letter')} to {args.out}: {kinds}.", *recorded, sep="\n")
    if count.failures:
        print(f"No letter for {counted(len(count.failures), 'row')}:", *count.failures, sep="\n  ")
    remarks += [*as_lines(file.account), *(f"Warning: {each}" for each in file.warnings)] if file else []
    if amended := [each.id for each in rule.graph.law.amendments]:
        remarks.append(
            f"The figures follow {listed(amended)}, and the wording may not. Read one letter through."
        )
    own, standing = count.warnings.for_a_screen(rule.graph.labels, with_rows=bool(file))
    own = [
        *(
            f"Warning{f', row {some(numbers)}' * bool(file)}: {each}"
            for each, numbers in count.doubts.items()
        ),
        *own,
    ]
    where = (
        f" {output.INDEX} has each member's."
        if out.is_dir()
        else " A folder of letters lists each member's." * bool(file)
    )
    for line in (
        *remarks,
        *[f"These warnings are not in the letters. Read them before you send any.{where}"] * bool(own),
        *own,
        *standing,
    ):
        print(line)
    print(f"{rule.id}, fingerprint {rule.fingerprint}")
    print_law(rule, ())
    return FAILED if count.failures else 0


def _ending(args: argparse.Namespace) -> str:
    own = Path(args.out).suffix.lower()
    if own in (
        ".pdf",
        ".doc",
        ".docm",
        ".htm",
        ".txt",
        ".rtf",
        ".odt",
        ".xlsx",
        ".csv",
        ".zip",
    ) and not os.path.isdir(args.out):
        raise StatuaryError(
            f"{args.out} is not a kind of file written here. End it in .docx or .html, or name a folder."
        )
    if own in output.FORMATS and args.format and own != f".{args.format}":
        raise StatuaryError(f"{args.out} is {own}, and --format is {args.format}. Leave --format out.")
    ending = own if own in output.FORMATS else f".{args.format or 'docx'}"
    if args.template and ending != ".docx":
        raise StatuaryError("A Word template makes Word letters. Write .docx, or leave --template out.")
    return ending


def _one_case(args: argparse.Namespace, mailing: Mailing, remarks: list[str]) -> Case:
    options, names = mailing.options, {each.name for each in mailing.rule.inputs}
    for name in {"name", "address", "id"} & options.values.keys() - names:
        raise StatuaryError(f"{mailing.rule.id} has no input {name}. For the letter, write member.{name}=...")
    refuse_file_options(args, bool(record_paths(args, mailing.rule.inputs)))
    values, read = with_records(mailing.rule.inputs, options)
    remarks += read
    return Case(values)
