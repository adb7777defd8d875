"""Migen modules as plain Verilog."""

from .axi import core_verilog
from .convert import PRINTERS, to_verilog
from .datapath import datapath_verilog
from .names import check_name

__all__ = ["PRINTERS", "check_name", "core_verilog", "datapath_verilog", "to_verilog"]
