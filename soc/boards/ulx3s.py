"""Radiona's ULX3S: images in 32 MB of SDRAM, and the bridge on the USB serial port."""

from litex_boards.targets.radiona_ulx3s import BaseSoC

from .common import core_options
from .target import Target


def make_soc(target: Target) -> BaseSoC:
    # With no L2 cache, the block RAM is left for line buffers.
    return BaseSoC(
        device=target.device,
        revision=target.revision,
        sys_clk_freq=target.clock_hz,
        with_led_chaser=False,
        **core_options(target, l2_size=0),
    )
