"""Printing to a terminal that may not know every character."""

import sys

_SPELLINGS = {"°": "deg", "²": "^2", "³": "^3", "µ": "u", "·": " ", "−": "-"}


def say(text: str) -> None:
    """Print to stdout. What its encoding lacks is spelled in ASCII, as a case file may spell it, or escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {
        ord(sign): spelled for sign, spelled in _SPELLINGS.items() if not sign.encode(encoding, "ignore")
    }
    print(text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding))
