"""The known name that a wrong one was plausibly meant to be. A far-fetched suggestion is worse than none."""

import re
from collections.abc import Iterable

_UNITS = frozenset(["w", "kw", "mw", "gw", "wh", "kwh", "mwh", "gwh", "g", "kg", "t", "m", "km", "percent"])
_FILLERS = _UNITS | {"per", "of", "hour", "year"}
_QUALIFIERS = frozenset(["min", "max", "no"])
_MAX_LENGTH = 100


def plausible_match(wrong: str, known: Iterable[str]) -> str | None:
    """The one name that differs by a slip of the finger or, failing that, by words left out or added."""
    typed = _words(wrong)
    if not typed or len(wrong) > _MAX_LENGTH:
        return None
    names = {name: _words(name) for name in known}
    for fits in (_is_respelt, _is_mistyped, _is_in_other_unit, _is_shortened, _is_lengthened):
        if found := [name for name, words in names.items() if fits(typed, words)]:
            return found[0] if len(found) == 1 else None
    return None


def names_other_unit(wrong: str, meant: str) -> bool:
    """Whether the value needs converting when the name is corrected."""
    units = _UNITS.intersection(_words(wrong))
    return not units.issubset(_words(meant))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _is_respelt(typed: list[str], words: list[str]) -> bool:
    return "".join(typed) == "".join(words) or sorted(typed) == sorted(words)


def _is_mistyped(typed: list[str], words: list[str]) -> bool:
    if len(typed) == len(words):
        return all(map(_is_slip, typed, words))
    return _is_within("".join(typed), "".join(words), edits=1)


def _is_in_other_unit(typed: list[str], words: list[str]) -> bool:
    if len(typed) != len(words) or _FILLERS.issuperset(typed):
        return False
    return all(one == other or {one, other} <= _UNITS for one, other in zip(typed, words, strict=True))


def _is_shortened(typed: list[str], words: list[str]) -> bool:
    if _FILLERS.issuperset(typed):
        return False
    return all(any(_stands_for(part, word) for word in words) for part in typed)


def _is_lengthened(typed: list[str], words: list[str]) -> bool:
    added = set(typed) - set(words)
    if len(added) != 1 or added & _QUALIFIERS or not set(words) < set(typed):
        return False
    return len(words) > 1 or added <= _UNITS


def _stands_for(part: str, word: str) -> bool:
    if len(part) < 3:
        return part == word
    return word.startswith(part) or (len(part) > 3 and _is_slip(part, word))


def _is_slip(typed: str, word: str) -> bool:
    if len(word) == 1:
        return typed == word
    return _is_within(typed, word, edits=2 if len(word) > 6 else 1)


def _is_within(one: str, other: str, edits: int) -> bool:
    """An edit adds, drops or changes a letter, or swaps two neighbours."""
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if one == other or not edits:
        return one == other
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[:2][::-1]:
        rests.append((one[2:], other[2:]))
    return any(_is_within(*rest, edits=edits - 1) for rest in rests)
