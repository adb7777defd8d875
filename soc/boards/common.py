"""Options of LiteX's `SoCCore` that every board shares."""

from typing import Any

from .target import Target


def core_options(target: Target, **own: Any) -> dict[str, Any]:
    """The console is a crossover UART, which the host reads over the bridge: one link serves both."""
    return {
        "cpu_type": "vexriscv",
        "integrated_rom_size": 0x10000,  # cut down to the firmware's size
        "integrated_sram_size": 0x2000,
        "ident_version": False,  # the time of day would make every build differ
        "uart_name": "crossover",
        "with_uartbone": target.baud is not None,
        "uart_baudrate": target.baud or 0,
        **own,
    }
