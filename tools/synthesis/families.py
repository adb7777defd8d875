"""What differs between FPGA families: the commands, and how their cells are counted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """Resources are given as {pattern of cell types: what each such cell counts for}."""

    synth: str  # the Yosys command
    models: str  # Yosys's simulation models of the cells
    luts: Mapping[str, int]
    flip_flops: Mapping[str, int]
    block_rams: Mapping[str, int]
    dsps: Mapping[str, int]
    devices: tuple[str, ...] = ()  # those that nextpnr routes for, smallest first
    register: tuple[str, str] = ("", "")  # a plain flip-flop's type and clock pin


FAMILIES = {
    "ecp5": Family(
        synth="synth_ecp5",
        models="+/ecp5/cells_sim.v",
        luts={"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
        flip_flops={"TRELLIS_FF": 1},
        block_rams={"P?DPW?16KD": 1},
        dsps={"MULT18X18D": 1},
        devices=("25k", "45k", "85k"),
        register=("TRELLIS_FF", "CLK"),
    ),
    "ice40": Family(
        synth="synth_ice40",
        models="-DNO_ICE40_DEFAULT_ASSIGNMENTS +/ice40/cells_sim.v",
        luts={"SB_LUT4": 1},
        flip_flops={"SB_DFF.*": 1},
        block_rams={"SB_RAM40_4K.*": 1},
        dsps={"SB_MAC16": 1},
        devices=("hx8k",),
        register=("SB_DFF", "C"),
    ),
    "xc7": Family(
        synth="synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
        models="+/xilinx/cells_sim.v",
        luts={
            "LUT[1-6]|INV|SRL16E|SRLC32E|RAM(32|64)X1S": 1,
            "RAM(32|64)X1D|RAM128X1S": 2,
            "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
        },
        flip_flops={"FD[RSCP]E": 1},
        block_rams={"RAMB18E1": 1, "RAMB36E1": 2},
        dsps={"DSP48E1": 1},
    ),
}


def count(weights: Mapping[str, int], cell_types: Mapping[str, int]) -> int:
    return sum(
        weight * number
        for pattern, weight in weights.items()
        for name, number in cell_types.items()
        if re.fullmatch(pattern, name)
    )
