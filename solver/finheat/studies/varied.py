"""The keys that a sweep or an optimisation varies."""

from finheat.errors import InputError


def plain_key(key: str) -> str:
    """A key without the freedoms of spelling that a case allows."""
    return ".".join(part.strip(" \"'") for part in key.casefold().replace("-", "_").split("."))


def check_distinct(varied: list[str], fixed: tuple[str, ...] = ()) -> None:
    """Refuse a varied key that is given a second time, since only one of the two could act."""
    seen = set(map(plain_key, fixed))
    for key in varied:
        if plain_key(key) in seen:
            raise InputError("is varied, and also given a second time; keep one of the two", key)
        seen.add(plain_key(key))
