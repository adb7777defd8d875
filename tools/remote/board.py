"""`connect`: a running SoC, behind litex_server."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Self

from ...cores.errors import DesignError, brief, choice, whole
from .accelerator import Accelerator
from .console import Console
from .folder import BuildFolder
from .link import Link
from .tiles import ALIGNMENT

HOST = "127.0.0.1"
PORT = 1234  # litex_server's


def connect(
    folder: Path | str,
    host: str = HOST,
    port: int = PORT,
    *,
    timeout: float = 10,
    memory: tuple[int, int] | None = None,
) -> "Board":
    """Reach the SoC that was built in `folder`, and check that it is the one that runs.

    The link fails after `timeout` seconds of silence. Images pass through `memory`, an address and a size
    in bytes; the default is all of main RAM, so give it if the firmware keeps anything there.
    """
    build = BuildFolder(folder)
    if not isinstance(timeout, int | float) or not 0 < timeout < 1e9:
        raise DesignError(f"timeout cannot be {brief(timeout)}; give a positive number of seconds")
    link = Link(host, whole("the port", port, 1, 65535), timeout)
    try:
        return Board(build, link, memory)
    except BaseException:
        link.close()
        raise


class Board:
    """`board[name]` is an `Accelerator`. `link` reads and writes memory."""

    def __init__(self, folder: BuildFolder, link: Link, memory: tuple[int, int] | None = None) -> None:
        self.folder, self.link = folder, link
        self.names = list(folder.modes)
        self._memory = memory
        self._l2_bytes = int(folder.constants.get("config_l2_size", 0))
        self._accelerators = {name: Accelerator(self, name) for name in self.names}
        for accelerator in self._accelerators.values():
            accelerator.verify()

    def __getitem__(self, name: str) -> Accelerator:
        return self._accelerators[choice("the accelerator's name", name, self.names)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.link.close()

    @cached_property
    def console(self) -> Console:
        return Console(self)

    def read(self, register: str) -> int:
        """A CSR of up to 32 bits, by its name in csr.csv."""
        return self.link.read_word(self._address(register))

    def write(self, register: str, value: int) -> None:
        self.link.write_word(self._address(register), whole(register, value, 0, 2**32 - 1))

    def _address(self, register: str) -> int:
        if register not in self.folder.registers:
            raise DesignError(
                f"{self.folder.path / 'csr.csv'} has no register {brief(register)}; see its list"
            )
        return self.folder.registers[register]

    @cached_property
    def buffer(self) -> tuple[int, int]:
        """The address and size of the memory that images pass through."""
        memories = self.folder.memories
        if not (self._memory or "main_ram" in memories):
            raise DesignError("the SoC has no main_ram; give connect() a memory=(address, size) for images")
        start, size = self._memory or memories["main_ram"]
        end = start + size
        if not any(origin <= start < end <= origin + room for origin, room in memories.values()):
            raise DesignError(f"memory={brief(self._memory)} is not inside one of the SoC's; see its csr.csv")
        if self._is_behind_l2(start):
            end = min(end, self._eviction_area)
        start += -start % ALIGNMENT
        return start, max(end - start, 0)

    def evict(self, address: int, size: int) -> None:
        """Push these bytes of the buffer out of the L2 cache, which the bridge uses and the DMA does not.

        The cache is direct-mapped and has no flush, so read other addresses that share their lines.
        """
        if self._is_behind_l2(address):
            offset, size = address % self._l2_bytes, min(size, self._l2_bytes)
            self.link.read(self._eviction_area + offset, min(size, self._l2_bytes - offset))
            if offset + size > self._l2_bytes:
                self.link.read(self._eviction_area, offset + size - self._l2_bytes)

    def _is_behind_l2(self, address: int) -> bool:
        origin, size = self.folder.memories.get("main_ram", (0, 0))
        return self._l2_bytes > 0 and origin <= address < origin + size

    @property
    def _eviction_area(self) -> int:
        """The top of main RAM, which is only ever read."""
        return sum(self.folder.memories["main_ram"]) - self._l2_bytes
