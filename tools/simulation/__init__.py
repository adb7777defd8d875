"""Benches that run generated Verilog in Icarus or Verilator."""

from .beats import FIRST, LAST, Beats, Shape
from .bench import Bench, run_core, simulate
from .lint import lint
from .script import Drain, Idle, Poke, Rates, Reset, Step, load, paced
from .trace import CoreFault, Trace
from .vectors import drive, drive_verilog

__all__ = [
    "FIRST",
    "LAST",
    "Beats",
    "Bench",
    "CoreFault",
    "Drain",
    "Idle",
    "Poke",
    "Rates",
    "Reset",
    "Shape",
    "Step",
    "Trace",
    "drive",
    "drive_verilog",
    "lint",
    "load",
    "paced",
    "run_core",
    "simulate",
]
