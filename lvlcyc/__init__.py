"""Levelset zigzag barcodes and optimal persistent cycles on meshes.

The names below are the whole public API. Every submodule is internal.
"""

from lvlcyc.api import barcode, cycles, export
from lvlcyc.errors import LvlcycError
from lvlcyc.results import Cycle, Interval, Report

__version__ = "0.1.0"
__all__ = ["Cycle", "Interval", "LvlcycError", "Report", "barcode", "cycles", "export"]
