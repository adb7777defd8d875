"""An accelerator in a litex-boards target that is not changed at all.

python examples/litex_board.py
"""

from litex.soc.integration.builder import Builder
from litex_boards.targets.radiona_ulx3s import BaseSoC

from liteconv.cores import Filter
from liteconv.soc import add_accelerator

soc = BaseSoC(integrated_rom_size=0x20000, uart_name="crossover", with_uartbone=True)
add_accelerator(soc, "blur", Filter("gaussian:5").plan())
Builder(soc, output_dir="build/ulx3s").build(run=False)  # run=True also calls Yosys and nextpnr
