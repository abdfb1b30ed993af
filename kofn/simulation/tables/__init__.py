"""A case as flat tables."""

from kofn.simulation.tables.build import build_tables
from kofn.simulation.tables.units import Units, ticks_a_day

__all__ = ["Units", "build_tables", "ticks_a_day"]
