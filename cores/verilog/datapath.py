"""A bare datapath, for designs that have line buffers of their own."""

from migen import Module

from .convert import to_verilog


def datapath_verilog(datapath: Module, name: str = "conv", printer: str = "liteconv") -> str:
    """A module with `ce`, `column` and `sum` as Verilog with those ports, `clk`, and no reset."""
    ports = {port: getattr(datapath, port) for port in ("ce", "column", "sum")}
    return to_verilog(datapath, ports, name, printer=printer, clock="clk", reset=None)
