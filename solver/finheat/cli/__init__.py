"""The command line: argument parsing only. Nothing numerical loads until a command runs."""

from finheat.cli.main import main

__all__ = ["main"]
