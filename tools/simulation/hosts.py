"""The two simulators, each clocking a *player*: a Verilog module that wraps the design under test.

A player, `liteconv_player`, has `clk`; `address` (out) and `record` (in), through which it reads its
stimulus; `emit` and `result` (out), through which it writes what it saw; and `done` (out). All that is
worth checking is in the player, so both simulators run the very same bench.
"""

import re
import shutil
import sys
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from ...cores.errors import choice
from ...cores.samples import Array
from .. import programs
from ..cache import cached
from ..progress import step

HERE = Path(__file__).parent
WAVES = "waves.vcd"


class Host(ABC):
    """A simulator for `verilog`, which holds the design and then its player."""

    def __init__(self, verilog: str, record_bytes: int, result_bytes: int) -> None:
        self.sizes = [f"-DRECORD_BYTES={record_bytes}", f"-DRESULT_BYTES={result_bytes}"]
        self.verilog = "`timescale 1ns / 1ns\n" + verilog
        self.result_bytes = result_bytes

    @abstractmethod
    def play(
        self, folder: Path, records: Array, *, due: int, seed: int = 0, waves: bool = False
    ) -> tuple[Array, str]:
        """Run in `folder` on rows of bytes. Return the results (about `due` rows) and the printed text."""

    def _execute(self, command: programs.Command, folder: Path, result_size: int) -> str:
        results = folder / "results"
        results.touch()
        with step("Simulating the core", result_size, measure=lambda: results.stat().st_size):
            return programs.run(command, cwd=folder).stdout


class Icarus(Host):
    """Starts at once and has four-valued logic, but runs a hundred times more slowly."""

    def play(
        self, folder: Path, records: Array, *, due: int, seed: int = 0, waves: bool = False
    ) -> tuple[Array, str]:
        (folder / "design.v").write_text(self.verilog)
        (folder / "records").write_text(records[:, ::-1].tobytes().hex("\n", records.shape[1]) or "0")
        options = ["-g2005", "-s", "liteconv_host", f"-Pliteconv_host.RECORDS={max(len(records), 1)}"]
        programs.run(["iverilog", *options, *self.sizes, "design.v", HERE / "host.v"], cwd=folder)
        command = ["vvp", "-n", "a.out", *["+waves"] * waves]
        printed = self._execute(command, folder, due * (2 * self.result_bytes + 1))
        text = re.sub("[xXzZ]", "0", (folder / "results").read_text())  # players report unknowns themselves
        return np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, self.result_bytes)[:, ::-1], printed


class Verilator(Host):
    """Compiles the design, once. `optimise` makes that about twice as slow and the run far faster."""

    def __init__(self, verilog: str, record_bytes: int, result_bytes: int, *, optimise: bool) -> None:
        super().__init__(verilog, record_bytes, result_bytes)
        self.level = "-O1" if optimise else "-O0"

    def play(
        self, folder: Path, records: Array, *, due: int, seed: int = 0, waves: bool = False
    ) -> tuple[Array, str]:
        key = [self.verilog, self.sizes, self.level, waves, HERE / "host.cpp", *_toolchain()]
        build = cached("core", key, lambda target: self._compile(target, waves))
        records.tofile(folder / "records")
        # Whatever has no initial value starts at random, in place of X.
        command = [build / "core", "+verilator+rand+reset+2", f"+verilator+seed+{seed % 2**30 + 1}"]
        printed = self._execute(command, folder, due * self.result_bytes)
        return np.fromfile(folder / "results", np.uint8).reshape(-1, self.result_bytes), printed

    def _compile(self, folder: Path, waves: bool) -> None:
        """Call the compiler ourselves: Verilator's makefiles rebuild its runtime and refuse spaces."""
        root = programs.run(["verilator", "--getenv", "VERILATOR_ROOT"]).stdout.strip().splitlines()[-1]
        compiler = ["g++", *_CXX_FLAGS, f"-I{root}/include", f"-I{root}/include/vltstd"]
        with step("Compiling Verilator's runtime (only once)"):
            names = ["verilated", "verilated_threads", *["verilated_vcd_c"] * waves]
            objects = [_precompile([*compiler, "-O1", "-c"], f"{name}.cpp", "o") for name in names]
            header = _precompile([*compiler, self.level, "-x", "c++-header"], "verilated.h", "h.gch")
        work = folder / "work"
        work.mkdir()
        (work / "design.v").write_text(self.verilog)
        with step("Compiling the core with Verilator"):
            programs.run(["verilator", *_VERILATOR_FLAGS, *self.sizes, *["--trace"] * waves], cwd=work)
            # One unit, as the headers take longer to read than most of the files.
            unit = "".join(f'#include "{path.name}"\n' for path in sorted(work.glob("*.cpp")))
            (work / "all.cpp").write_text(unit + (HERE / "host.cpp").read_text())
            options = [self.level, "-include", header.with_suffix(""), f"-DVM_TRACE={waves:d}", *self.sizes]
            programs.run([*compiler, *options, "all.cpp", *objects, *_LINK_FLAGS, "-o", "../core"], cwd=work)
        shutil.rmtree(work)


_VERILATOR_FLAGS = [
    *("--cc", "design.v", "--Mdir", ".", "--top-module", "liteconv_player", "--prefix", "Vplayer"),
    *("--default-language", "1364-2005", "--timescale-override", "1ns/1ns", "--no-timing"),
    *("-Wno-fatal", "-Wno-lint", "-Wno-style", "--x-assign", "unique", "--x-initial", "unique"),
    *("--output-split-cfuncs", "400"),  # the compiler's time grows faster than a function's length
]
_CXX_FLAGS = ["-std=gnu++17", "-w", "-pipe", "-pthread", "-DVL_TIME_CONTEXT"]
_LINK_FLAGS = ["-Wl,-U,__Z15vl_time_stamp64v,-U,__Z13sc_time_stampv"] if sys.platform == "darwin" else ["-s"]


def _toolchain() -> list[object]:
    return [programs.identity("verilator"), programs.identity("g++"), _VERILATOR_FLAGS, _CXX_FLAGS]


def _precompile(compiler: list[str], source: str, suffix: str) -> Path:
    """One of Verilator's own files, compiled once for all designs."""

    def build(folder: Path) -> None:
        stub = f"runtime{Path(source).suffix}"
        (folder / stub).write_text(f"#include <{source}>\n")
        programs.run([*compiler, stub, "-o", f"runtime.{suffix}"], cwd=folder)

    return cached("verilator", [compiler, source, *_toolchain()], build) / f"runtime.{suffix}"


def make_host(simulator: str, verilog: str, record_bytes: int, result_bytes: int, *, optimise: bool) -> Host:
    if choice("simulator", simulator, ("icarus", "verilator")) == "icarus":
        return Icarus(verilog, record_bytes, result_bytes)
    return Verilator(verilog, record_bytes, result_bytes, optimise=optimise)
