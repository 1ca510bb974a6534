"""Finds the names of a chapter on which its exercises and explorers still depend."""

import symtable
from collections.abc import Iterator, Sequence


def needed_names(chapter: Sequence[str], exercises: Sequence[str]) -> list[str]:
    """What the `chapter`'s cells bind for a function or for the `exercises`, which leave it alone.

    >>> needed_names(["a = b = c = d = 1", "def f(c): return a + c"], ["d = f(b + d)"])
    ['a', 'b', 'f']
    """
    before, after = (symtable.symtable("\n".join(c), "cells", "exec") for c in (chapter, exercises))
    functions = [scope for scope in before.get_children() if scope.get_name() not in _AT_ONCE]
    read = {name for scope in [after, *functions] for name in _globals_read(scope)}
    return sorted((_bound(before) & read) - _bound(after))


# These scopes have run to their end by the time that their cell has.
_AT_ONCE = {"listcomp", "setcomp", "dictcomp", "genexpr"}


def _bound(module: symtable.SymbolTable) -> set[str]:
    return {s.get_name() for s in module.get_symbols() if s.is_assigned() or s.is_imported()}


def _globals_read(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from (s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced())
    for child in scope.get_children():
        yield from _globals_read(child)
