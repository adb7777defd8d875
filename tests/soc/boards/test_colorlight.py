from litex.soc.interconnect import wishbone
from migen import Module, run_simulation

from liteconv.soc.boards.colorlight import BusRegister


def test_bytes_written_through_the_register_and_the_cache_read_back(rng):
    top = Module()
    near, far = wishbone.Interface(), wishbone.Interface()
    register = BusRegister(near)
    top.submodules += register, wishbone.Cache(4, near, far), wishbone.SRAM(64, bus=far)
    memory = bytearray(64)

    def host():
        for word, lanes, value in rng.integers(0, [16, 16, 1 << 32], (40, 3)).tolist():
            yield from register.bus.write(word, value, sel=lanes)
            for lane in range(4):
                if lanes >> lane & 1:
                    memory[4 * word + lane] = value >> 8 * lane & 255
        for word in range(16):
            assert (yield from register.bus.read(word)).to_bytes(4, "little") == memory[4 * word :][:4]

    run_simulation(top, host())
