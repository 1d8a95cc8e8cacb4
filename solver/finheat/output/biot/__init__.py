"""The Biot studies as text and as files."""
