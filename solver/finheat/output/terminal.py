"""Text for a terminal that may not know every character."""

import sys

_SPELLINGS = {"°": "deg", "²": "^2", "³": "^3", "µ": "u", "·": " ", "−": "-"}


def printable(text: str) -> str:
    """What the encoding of stdout lacks is spelled in ASCII, as a case file may spell it, or else escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(sign): word for sign, word in _SPELLINGS.items() if not sign.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    print(printable(text))
