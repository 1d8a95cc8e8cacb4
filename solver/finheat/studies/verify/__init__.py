"""The verification benchmarks, whose data is in benchmarks/verification. See docs/verification.md."""
