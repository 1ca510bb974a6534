"""`geoacc mark`: a table of marks, and all that the lecturer should look into."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ..tables import Table
from .answers import BLANK, EXPRESSION, RIGHT, UNREADABLE, Judgement, judge, written_answers
from .key import Key
from .submissions import Submission, bare, find_submissions


@dataclass
class Marked:
    """One student's outcome. Without a notebook to mark, `problems` is empty.

    `status` is "marked", "check" (marked, but see the `notes`), "missing", "doubled" or "broken".
    """

    status: str
    notes: list[str]
    path: str = ""
    problems: dict[str, list[Judgement]] = field(default_factory=dict)
    changed_data: list[str] = field(default_factory=list)

    def marks(self, problem: str) -> int:
        return sum(answer.verdict == RIGHT for answer in self.problems[problem])

    @property
    def total(self) -> int:
        return sum(map(self.marks, self.problems))

    @property
    def written(self) -> tuple[str, ...]:
        return tuple(answer.written for answers in self.problems.values() for answer in answers)


def mark(folder: Path, key: Key) -> tuple[dict[str, Marked], list[str]]:
    """The outcome for each student in the key, and a line for each file that is nobody's."""
    readable: dict[str, list[Marked]] = defaultdict(list)
    faults: dict[str, list[str]] = defaultdict(list)
    strays = []
    for file in find_submissions(folder, key):
        if file.student is None:
            strays.append(f"{file.path!r} {file.fault}.")
        elif file.fault:
            faults[file.student].append(f"{file.path!r} {file.fault}.")
        else:
            readable[file.student].append(_mark_file(file, key, file.student))
    return {s: _settle(readable[s], faults[s]) for s in key["students"]}, strays


def _mark_file(file: Submission, key: Key, student: str) -> Marked:
    entry, code = key["students"][student], bare("\n".join(file.cells))
    names = {q["name"] for problem in key["problems"].values() for q in problem["questions"]}
    found = written_answers(file.cells, names)
    marked = Marked("marked", [], file.path.encode(errors="backslashreplace").decode())
    for name, problem in key["problems"].items():
        answers = marked.problems[name] = judge(problem["questions"], entry, found)
        marked.notes += [
            f"{question['name']} is {answer.verdict}, and has no mark: {answer.written!r}."
            for question, answer in zip(problem["questions"], answers, strict=True)
            if answer.verdict in (EXPRESSION, UNREADABLE)
        ]
        has_wrong = any(answer.verdict not in (RIGHT, BLANK) for answer in answers)
        if has_wrong and bare(entry["data"][name]) not in code:
            marked.changed_data.append(name)
    if marked.changed_data:
        marked.notes.append(f"The data of {', '.join(marked.changed_data)} are not as handed out.")
    marked.notes += [f"It has cells from the notebook of {other!r}." for other in file.others]
    if not found:
        marked.notes.append(f"{file.path!r} has no answers. Was it saved?")
    return marked


def _settle(copies: list[Marked], faults: list[str]) -> Marked:
    """One outcome from all of a student's files. Which of two attempts counts is not guessed."""
    answered = [copy for copy in copies if any(copy.written)]
    if faults and not answered:
        return Marked("broken", faults)
    if not copies:
        return Marked("missing", ["No notebook was found."])
    if len({copy.written for copy in answered}) > 1:
        totals = ", ".join(f"{copy.path!r} would get {copy.total}" for copy in answered)
        return Marked("doubled", [f"The notebooks differ: {totals}. Keep one.", *faults])
    chosen = (answered or copies)[0]
    for copy in copies:
        if copy is not chosen:
            how = "the same answers" if any(copy.written) else "no answers"
            chosen.notes.append(
                f"It is doubled: {chosen.path!r} is marked, and {copy.path!r} has {how}."
            )
    chosen.notes += faults
    chosen.status = "check" if chosen.notes else "marked"
    return chosen


def marks_table(key: Key, outcomes: dict[str, Marked]) -> Table:
    """A row for each student. One who could not be marked has empty cells, and not zeros."""
    problems = key["problems"]
    most = sum(len(problem["questions"]) for problem in problems.values())
    rows = []
    for student, marked in outcomes.items():
        marks: list[int | None] = [None] * (len(problems) + 1)
        if marked.problems:
            marks = [*map(marked.marks, problems), marked.total]
        name = key["students"][student]["name"]
        rows.append(
            [student, name, *marks, most, marked.status, marked.path, " ".join(marked.notes)]
        )
    return Table(["id", "name", *problems, "total", "out of", "status", "file", "note"], rows)


def report(outcomes: dict[str, Marked], strays: list[str]) -> list[str]:
    """What needs the lecturer's eye, a line each, and a count of the students by status."""
    lines = [
        f"{marked.status}: {student!r}: {note}"
        for student, marked in outcomes.items()
        for note in marked.notes
    ]
    counts = Counter(marked.status for marked in outcomes.values())
    count, to_check = counts.pop("marked", 0) + counts["check"], counts.pop("check", 0)
    rest = "".join(f", {number} {status}" for status, number in counts.items())
    checks = f" ({to_check} to check)" if to_check else ""
    summary = f"Marked {count} of {len(outcomes)}{checks}{rest}."
    return [*lines, *(f"left out: {stray}" for stray in strays), summary]
