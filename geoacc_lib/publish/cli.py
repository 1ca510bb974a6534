"""The `geoacc` command. Each action imports its own tools, so that --help answers at once."""

import argparse
import io
import sys
from pathlib import Path

from ..course import TOPICS
from ..hosting.notebook import site_address
from ..papers import PAPERS
from ..tables import csv_text
from .staleness import warn_if_stale
from .startup import tune_process


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if arguments is None:  # started as the command, and not called by another program
        tune_process()
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page has no σ, which must not stop the ledger.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return options.action(options)
    except (ValueError, OSError) as error:
        print(f"geoacc: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="geoacc", description="A teaching book on the accuracy of geodetic results."
    )
    commands = parser.add_subparsers(required=True, metavar="{book,lab,verify,assign,mark}")

    book = commands.add_parser("book", help="build the book and serve it on this computer")
    book.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="where the site goes (default: geoacc-site, or geoacc-draft with --only)",
    )
    book.add_argument("--no-serve", action="store_true", help="build, and do not serve")
    form = book.add_mutually_exclusive_group()
    form.add_argument("--pdf", action="store_true", help="make DIR/geoacc.pdf instead of the site")
    form.add_argument("--only", metavar="PAGE", help="draft one page alone, such as area")
    _add_url(book)
    book.set_defaults(action=_book)

    lab = commands.add_parser("lab", help="copy the notebooks for yourself and open JupyterLab")
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("geoacc-notebooks"),
        metavar="DIR",
        help="where your copy lives (default: %(default)s); files there are never overwritten",
    )
    lab.add_argument("--no-open", action="store_true", help="copy, and do not open JupyterLab")
    _add_url(lab)
    lab.set_defaults(action=_lab)

    verify = commands.add_parser("verify", help="run the chapters and print the ledger")
    verify.add_argument(
        "paper",
        nargs="?",
        type=_paper_or_notebook,
        metavar="PAPER|NOTEBOOK",
        help=f"one of {', '.join(PAPERS)} (default: all), or a notebook of your own",
    )
    form = verify.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print a JSON list of the verdicts")
    form.add_argument("--errata", action="store_true", help="print the faults alone, as Markdown")
    verify.set_defaults(action=_verify)
    _add_course(commands)
    return parser


def _add_course(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    assign = commands.add_parser(
        "assign",
        help="write graded work with each student's own numbers",
        # The usual order would put ROSTER last, where --topic takes it for a topic.
        usage="%(prog)s ROSTER [--topic NAME ...] [--problems FILE] [--out DIR] [--url ADDRESS]\n"
        "                     [--encoding NAME] [--sheet NAME]",
    )
    assign.add_argument(
        "roster",
        type=Path,
        metavar="ROSTER",
        help="the class list as your learning platform exports it, or a table with id and name",
    )
    assign.add_argument(
        "--topic",
        action="extend",
        nargs="+",
        metavar="NAME",
        help=f"any of {', '.join(TOPICS)}, or single problems such as area-2 (default: those "
        "already in DIR, or else all)",
    )
    assign.add_argument(
        "--problems", type=Path, metavar="FILE", help="a Python file with problems of your own"
    )
    assign.add_argument(
        "--out",
        type=Path,
        default=Path("geoacc-assignment"),
        metavar="DIR",
        help="where class.ipynb, students/ and key.json go (default: %(default)s); run again to "
        "add a student",
    )
    _add_url(assign)
    assign.add_argument("--encoding", metavar="NAME", help="the list's code page, such as cp1250")
    assign.add_argument("--sheet", metavar="NAME", help="the workbook's sheet that has the list")
    assign.set_defaults(action=_assign)

    mark = commands.add_parser("mark", help="print a CSV of marks; no student's code is run")
    mark.add_argument(
        "folder", type=Path, metavar="FOLDER", help="the notebooks handed in: a folder or a .zip"
    )
    mark.add_argument("--key", type=Path, required=True, help="the key.json that assign wrote")
    mark.add_argument(
        "--gradebook",
        type=Path,
        metavar="EXPORT.csv",
        help="print this export of your gradebook with the marks filled in, instead of the table",
    )
    mark.add_argument("--column", metavar="NAME", help="the export's column that takes the marks")
    mark.add_argument("--encoding", metavar="NAME", help="the export's code page, such as cp1250")
    mark.add_argument(
        "--feedback",
        type=Path,
        metavar="DIR",
        help="write each student's feedback there, and feedback.zip for the platform",
    )
    mark.add_argument(
        "--csv", type=Path, metavar="FILE", help="also save the marks in a new file, fit for Excel"
    )
    mark.set_defaults(action=_mark)


def _add_url(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--url",
        metavar="ADDRESS",
        help="where the site is published; on a hosted Jupyter, notebooks install from there",
    )


def _site(options: argparse.Namespace) -> str:
    return "" if options.url is None else site_address(options.url)


def _paper_or_notebook(text: str) -> str | Path:
    if text in PAPERS:
        return text
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(
            f"{text!r} is neither a file nor a paper. Give the path of a notebook, or choose from "
            f"{', '.join(PAPERS)}."
        )
    return Path(text)


def _book(options: argparse.Namespace) -> int:
    from .build import build_site
    from .pdf import build_pdf
    from .serve import serve

    warn_if_stale()
    folder = options.out or Path("geoacc-draft" if options.only else "geoacc-site")
    if options.pdf:
        print(f"The printable book is {build_pdf(folder)}")
        return 0
    first_page = build_site(folder, options.only, _site(options))
    print(f"The book is in {folder / first_page}")
    if not options.no_serve:
        serve(folder, first_page)
    return 0


def _lab(options: argparse.Namespace) -> int:
    from .lab import copy_notebooks, open_lab

    warn_if_stale()
    copy_notebooks(options.folder, _site(options))
    return 0 if options.no_open else open_lab(options.folder)


def _verify(options: argparse.Namespace) -> int:
    from .verification import verify_chapters, verify_notebook

    form = "json" if options.json else "errata" if options.errata else "text"
    if isinstance(options.paper, Path):
        return verify_notebook(options.paper, form)
    return verify_chapters([options.paper] if options.paper else list(PAPERS), form)


def _assign(options: argparse.Namespace) -> int:
    from ..course.assign import assign
    from ..course.roster import read_roster

    roster = read_roster(options.roster, options.encoding, options.sheet)
    report = assign(roster, options.topic, options.out, _site(options), options.problems)
    print(*report, sep="\n")
    return 0


def _mark(options: argparse.Namespace) -> int:
    from ..course.feedback import write_feedback
    from ..course.gradebook import Gradebook
    from ..course.key import questions_of, read_key
    from ..course.mark import mark, marks_table, report
    from ..course.people import People

    if options.column and not options.gradebook:
        raise ValueError("--column names a column of an export. Give that with --gradebook.")
    key = read_key(options.key)
    people = People(key)
    gradebook = options.gradebook and Gradebook(options.gradebook, options.column, options.encoding)
    if gradebook:
        people.learn(gradebook.roster)
    outcomes, remarks = mark(options.folder, key, people)
    table = marks_table(key, outcomes)
    messages = report(outcomes, remarks)
    if gradebook:
        content, more = gradebook.filled(people, outcomes, len(questions_of(key)))
        messages += more
    else:
        content = csv_text([table.columns, *table.rows], "\n").encode(errors="backslashreplace")
    _print_bytes(content)
    print(*messages, sep="\n", file=sys.stderr)
    if options.feedback:
        print(*write_feedback(key, outcomes, options.feedback), sep="\n", file=sys.stderr)
    if options.csv:
        table.to_csv(options.csv)
    return 0


def _print_bytes(content: bytes) -> None:
    """The terminal's code page would spoil the names in a file that the output is sent to."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
    else:  # as in a notebook
        sys.stdout.write(content.decode(errors="replace"))
    sys.stdout.flush()
