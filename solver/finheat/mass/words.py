"""The keys and messages of conduction, in the words of mass transfer."""

import re

from finheat.mass.twin import Twin

_KEYS = {
    "conductivity": "diffusivity",
    "temperature": "concentration",
    "h": "film_coefficient",
    "heat_flux": "flux",
    "adiabatic": "impermeable",
}
_PHRASES = {  # the first that fits is taken
    r"more heat is drawn out.*": "more is drawn out than can arrive: a concentration would be negative",
    r" or the name of a built-in material|, or a resistance| or a power": "",
    r"a temperature, h or emissivity": "a concentration or a film_coefficient",
    r"Biot number h\b": "Biot number h_m",
    r"(?<=\(V/A\) / )k\b": "D",
    r"Biot number(?! h)": "Biot number Bi_m",
    r"heat_flux": "flux",
    r"\bheat\b": "mass",
    r"temperature": "concentration",
    r"conductivity": "diffusivity",
    r"adiabatic": "impermeable",
    r"\bcooled\b": "exposed",
    r"\bh\b": "film_coefficient",
}
_PHRASE = re.compile("|".join(f"({pattern})" for pattern in _PHRASES))
# What the user named stays as it is: in quotes, in a key, or in a list of choices.
_NAMED = re.compile(
    r"""((?<!\w)'[^']*'|(?<=boundary\.)[^.\s]+|(?<=region\.)[^.\s]+|(?:choices|It has): .*)"""
)


def mass_key(key: str | None) -> str | None:
    """The key of the case file that stands behind one of its twin."""
    if key is None or key.count(".") < (1 if key.startswith("material.") else 2):
        return key
    table, _, name = key.rpartition(".")
    return f"{table}.{_KEYS.get(name, name)}"


def mass_words(message: str, twin: Twin) -> str:
    parts = _NAMED.split(message)
    parts[::2] = (_reworded(part, twin) for part in parts[::2])
    return "".join(parts)


def _reworded(text: str, twin: Twin) -> str:
    words = list(_PHRASES.values())
    text = _PHRASE.sub(lambda found: words[(found.lastindex or 1) - 1], text)
    return re.sub(
        r"(-?\d[\d.]*(?:e[-+]\d+)?) K\b",
        lambda found: f"{float(found[1]) * twin.level:.2g} {twin.case.measure}/m³",
        text,
    )
