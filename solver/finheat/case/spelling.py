"""Help with names that are nearly right."""

import difflib
import reprlib
from collections.abc import Iterable

from finheat.errors import InputError

_MOST_LISTED = 30
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 70


def shown(value: object) -> str:
    """`value` as a message quotes it: cut short if it is long."""
    return _SHORT.repr(value)


def suggest(word: str, choices: Iterable[str]) -> str:
    """The nearest valid spelling, if one is near, and the choices.

    >>> suggest("lenght", ["length", "width"])
    "did you mean 'length'? (choices: length, width)"
    >>> suggest("colour", ["length", "width"])
    'choices: length, width'
    """
    names = list(choices)
    listing = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    listing = f"choices: {listing or 'none'}"
    folded = {name.casefold(): name for name in names}
    word = word.casefold()[:100]
    nearest = difflib.get_close_matches(word, folded, n=1)
    nearest = nearest or [name for name in folded if len(name) > 3 and name in word]
    return f"did you mean {folded[nearest[0]]!r}? ({listing})" if nearest else listing


def _plain(word: str) -> str:
    return word.strip().casefold().replace("_", "-").replace(" ", "-")


def match(word: object, choices: Iterable[str]) -> str | None:
    """The choice that `word` spells, apart from letter case and the kind of hyphen."""
    names = list(choices)
    if not isinstance(word, str):
        return None
    if word in names:
        return word
    return next((name for name in names if _plain(name) == _plain(word)), None)


def choose(word: object, choices: Iterable[str], what: str) -> str:
    """As `match`, but a word that spells no choice is refused as an unknown `what`."""
    names = list(choices)
    name = match(word, names)
    if name is None:
        raise InputError(f"unknown {what} {shown(word)}; {suggest(str(word), names)}")
    return name
