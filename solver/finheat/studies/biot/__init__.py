"""The errors of the 1D fin and of the lumped body against the Biot number."""

from finheat.studies.biot.fins import BiotStudy, biot_study
from finheat.studies.biot.lumped import LumpedStudy, lumped_study

__all__ = ["BiotStudy", "LumpedStudy", "biot_study", "lumped_study"]
