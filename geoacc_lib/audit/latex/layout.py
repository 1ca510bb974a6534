"""Reads the arrangement of a formula as it is printed: braces, bars, indexes, rows and gaps."""

from itertools import takewhile

from .tokens import (
    OPERATORS,
    RELATIONS,
    ROW,
    SIGNS,
    TIMES,
    Group,
    Item,
    Items,
    braced,
    inside,
    is_group,
    is_spaced,
    spaced,
    spell,
    two_readings,
    word_of,
)
from .vocabulary import ACCENTS, CONDITION_WORDS, FUNCTIONS, JOINING_WORDS, LETTERS

QUAD = r"\quad"
GAPS = (QUAD, "&", ROW)
BARS = {"|": r"\lvert", r"\|": r"\lVert"}
INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}
TAKE_NO_ARGUMENT = {*LETTERS, *OPERATORS, *GAPS, r"\partial", r"\sum", r"\prod", r"\int", r"\{"}


def arranged(items: list[Item]) -> Items:
    """What stands in one pair of brackets, in the form that the reader expects."""
    for infix, command in INFIXES.items():
        if items.count(infix) == 1:
            place = items.index(infix)
            sides = (items[:place], items[place + 1 :])
            return (command, *(braced(arranged(side)) for side in sides))
    return _scripts_in_order(_paired_bars(_without_unseen_braces(items)))


def _without_unseen_braces(items: list[Item]) -> list[Item]:
    """Braces that are no argument do not show in print, so they group nothing."""
    kept: list[Item] = []
    for place, item in enumerate(items):
        after = items[place + 1] if place + 1 < len(items) else ","
        content = inside(item)
        if not content and after in ("^", "_"):
            raise ValueError(f"A {after} stands before its symbol. Write it after the symbol.")
        if is_group(item, "{") and not _needs_braces(content, kept, after):
            kept += [spaced(first) if is_spaced(item) else first for first in content[:1]]
            kept += content[1:]
        else:
            kept.append(item)
    return kept


def _needs_braces(content: Items, before: list[Item], after: Item) -> bool:
    last, second_last, third_last = [*reversed(before[-3:]), ",", ",", ","][:3]
    if last in ("^", "_", r"\frac", r"\binom", r"\sqrt", *ACCENTS):
        return True
    if second_last in (r"\frac", r"\binom") or second_last == r"\sqrt" and is_group(last, "["):
        return True
    if last in FUNCTIONS or third_last in FUNCTIONS and second_last in ("^", "_"):
        return after != "_"
    if len(content) < 2 or any(item in RELATIONS for item in content):
        return False
    is_macro = isinstance(last, str) and last[0] == "\\" and last[1:].isalpha()
    if is_macro and last not in TAKE_NO_ARGUMENT and second_last not in ("^", "_", *ACCENTS):
        return True
    stands_alone = last in (",", "+", *RELATIONS, *GAPS) and after in (
        ",",
        *SIGNS,
        *RELATIONS,
        *GAPS,
    )
    return any(item in SIGNS for item in content) and not stands_alone


def _paired_bars(items: list[Item]) -> list[Item]:
    """A bar closes the last one that is open, unless nothing stands before it that could end."""
    kept: list[Item] = []
    open_at: list[int] = []
    for item in items:
        can_close = open_at and kept[open_at[-1]] == item and open_at[-1] < len(kept) - 1
        if item in BARS and can_close and kept[-1] not in (*OPERATORS, *FUNCTIONS):
            start = open_at.pop()
            kept[start:] = [Group(BARS[str(item)], arranged(kept[start + 1 :]))]
            continue
        if item in BARS:
            open_at.append(len(kept))
        kept.append(item)
    return kept


def _scripts_in_order(items: list[Item]) -> Items:
    """First the index, then any primes, and then the power."""
    for place in range(len(items) - 1):
        start = place
        while items[place] == "_" and start > 1:
            if items[start - 2] == "^":
                start -= 2
            elif items[start - 1] == "'":
                start -= 1
            else:
                break
        items[start : place + 2] = items[place : place + 2] + items[start:place]
    return tuple(items)


def joined_rows(items: Items) -> Items:
    """Rows and wide gaps as one line, with a comma wherever a new statement begins."""
    if is_group(items[0] if items else "", "cases") and set(items[1:]) <= {",", "."}:
        items = inside(items[0], "cases")
    line: list[Item] = []
    gap: list[Item] = []
    for place, item in enumerate(items):
        if item in GAPS:
            gap.append(item)
            continue
        # Some printers repeat the sign at which a row is broken.
        is_repeated = ROW in gap and item in OPERATORS and line[-1:] == [item]
        if word_of(item).strip(",. ") in (*CONDITION_WORDS, *JOINING_WORDS):
            line.append(",")
        elif gap and item in RELATIONS and line[-1:] == [","]:
            line.pop()
        elif gap and line and _starts_anew(line, gap, items[place:]):
            line.append(",")
        if not is_repeated:
            line.append(spaced(item) if gap else item)
        gap = []
    return tuple(line)


def _starts_anew(line: list[Item], gap: list[Item], coming: Items) -> bool:
    if line[-1] in (",", *OPERATORS) or coming[0] in (",", ".", "/", *TIMES, *RELATIONS):
        return False
    so_far = list(takewhile(lambda item: item != ",", reversed(line)))
    if not any(item in RELATIONS for item in so_far):
        return False
    row = tuple(takewhile(lambda item: item not in (ROW, QUAD, ","), coming))
    has_relation = any(item in RELATIONS for item in row)
    if coming[0] not in SIGNS:
        return has_relation or ROW in gap or is_group(coming[0], "(", "[")
    if not has_relation or ROW in gap and "&" in gap:
        return False
    if "&" in row:
        return True
    last = spell(tuple(line[-1:]))
    text = spell(row)
    raise two_readings(rf"{last} {spell(tuple(gap))} {text}", f"{last} {text}", f"{last}, {text}")
