"""Plain-text tables."""

from collections.abc import Iterable, Sequence


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """Columns of text under a rule; the first `left` of them align left, and the rest right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            (str.ljust if i < left else str.rjust)(cell, widths[i]) for i, cell in enumerate(line)
        ).rstrip()
        for line in lines
    )
