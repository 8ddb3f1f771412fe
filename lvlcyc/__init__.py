"""Levelset zigzag barcodes and optimal persistent cycles on meshes.

The names below are the whole public API. Every submodule is internal.
"""

from lvlcyc.api import barcode, cycles, export
from lvlcyc.common import VERSION
from lvlcyc.common.errors import LvlcycError
from lvlcyc.pipeline.results import Cycle, Interval, Loop, Report

__version__ = VERSION
__all__ = ["Cycle", "Interval", "Loop", "LvlcycError", "Report", "barcode", "cycles", "export"]
