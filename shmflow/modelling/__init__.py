"""Structural models from files: imported, generated or assembled, and updated."""

from shmflow.modelling.frame import StructuralModel, load_model
from shmflow.modelling.responses import Displacement, Strain, Stress

__all__ = ["Displacement", "Strain", "Stress", "StructuralModel", "load_model"]
