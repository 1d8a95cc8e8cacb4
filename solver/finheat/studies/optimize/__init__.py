"""The best values of a case's keys, within bounds and under constraints."""

from finheat.studies.optimize.optimum import Optimum
from finheat.studies.optimize.running import optimize

__all__ = ["Optimum", "optimize"]
