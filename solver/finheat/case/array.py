"""The [array] table."""

from attrs import frozen

from finheat.case.schema import checked


@frozen(kw_only=True, field_transformer=checked)
class Array:
    """The [array] table."""
