"""The verification benchmarks as text and as files."""
