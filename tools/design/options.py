"""Every design option, declared once for the flags, the keys of design files and the help.

An option's name is also its keyword in Python. Defaults and legal values belong to the classes in `cores`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import values

# The kinds of design, each named after the option that asks for it, and what messages call them.
KINDS = {
    "chain": "a chain",
    "kernels": "a bank",
    "short_conv": "a short convolution",
    "constants": "a multiplier block",
    "transform": "a transform",
    "kernel": "a filter",
}

_WINDOWS = ("kernel", "kernels", "chain")
_TRANSFORM = ("transform",)
_ALL = tuple(KINDS)


@dataclass(frozen=True)
class Option:
    name: str
    metavar: str | None  # None for a switch
    read: Callable[[str, str], Any]
    kinds: tuple[str, ...]  # those that it applies to
    help: str
    section: str = ""
    short: str | None = None
    repeats: bool = False

    @property
    def key(self) -> str:
        return self.name.replace("_", "-")

    @property
    def flag(self) -> str:
        return f"--{self.key}"


def _section(title: str, *options: Option) -> dict[str, Option]:
    return {option.name: Option(**{**vars(option), "section": title}) for option in options}


# fmt: off
OPTIONS = {
    **_section(
        "What to build",
        Option("kernel", "K", values.text, ("kernel", "short_conv"),
               'A filter: a matrix such as "[1 2 1; 2 4 2; 1 2 1]/16", a file, or a preset: '
               "gaussian:N[:SIGMA], dog:N:S1:S2, box:N, sobel-x, sobel-y, laplacian, sharpen, an82.",
               short="-k"),
        Option("kernels", "K", values.text, ("kernels",),
               "A bank of filters on one set of line buffers. Give it once for each kernel.", repeats=True),
        Option("transform", "T", values.text, _TRANSFORM,
               "A block transform: a matrix file, or NAME:M with dft, idft, dct, idct, dst, hartley, "
               "hadamard, haar, hevc or ihevc.", short="-t"),
        Option("constants", "LIST", values.integers, ("constants",),
               'A multiplier block, such as "44 130 172": one sample in, all the products out.'),
        Option("short_conv", "N", values.integer, ("short_conv",),
               "A short convolution: N samples in, 2N-1 out, with run-time taps. --kernel gives the taps."),
        Option("config", "FILE", values.text, (),
               "A YAML design file, for chains and several accelerators. Other flags override it."),
        Option("name", "NAME", values.text, (),
               "The accelerator's name (conv), or which one to take from the design file."),
    ),
    **_section(
        "Samples and arithmetic",
        Option("input", "TYPE", values.word, _ALL,
               "uN or sN, up to 16 bits; for transforms up to 24, or complex cN (u8; in run, the image's)."),
        Option("output", "TYPE", values.word, _ALL,
               "uN, sN, f16, f32, or full, which never saturates (the input's for filters, else full)."),
        Option("channels", "N", values.integer, (*_WINDOWS, "transform"),
               "Samples in a pixel, up to 4, each treated alike (1; in run, the image's colours)."),
        Option("scale", "X", values.text, (*_WINDOWS, "transform"),
               "Multiplies the sum: a number, a fraction, or unit to divide by the kernel's sum (1)."),
        Option("offset", "X", values.text, _WINDOWS, "Added before rounding (0)."),
        Option("round", "MODE", values.word, (*_WINDOWS, "transform"),
               "half-even (default), half-up or floor."),
        Option("clamp", "LOW:HIGH", values.span, _WINDOWS, "The legal range of the output, such as 64:940."),
        Option("max_error", "STEPS", values.number, (*_WINDOWS, "transform"),
               "Trade accuracy for area, up to this many output steps."),
    ),
    **_section(
        "Filters",
        Option("border", "MODE", values.word, _WINDOWS,
               "reflect101 (default), reflect, replicate, constant, valid or full."),
        Option("border_value", "N", values.integer, _WINDOWS, "What lies outside a constant border (0)."),
        Option("anchor", "ROW,COLUMN", values.position, _WINDOWS, "The tap on the output pixel (middle)."),
        Option("convolve", None, values.switch, _WINDOWS, "Flip the kernel, to convolve and not correlate."),
        Option("filter_channels", "LIST", values.integers, _WINDOWS,
               "Filter only these channels, counted from 0, and pass the rest unchanged."),
        Option("combine", "HOW", values.word, ("kernels",),
               "Join a bank's results: abs-sum, abs-max or magnitude (none: a channel for each kernel)."),
        Option("max_width", "N", values.integer, _WINDOWS,
               "The longest line, in pixels (1920; in run, enough for the image)."),
        Option("size", "WxH", values.size, _WINDOWS, "Fix the frame size, and drop its ports and logic."),
        Option("pixels_per_clock", "N", values.integer, _WINDOWS, "Pixels in each beat, up to 8 (1)."),
    ),
    **_section(
        "Transforms",
        Option("row_transform", "T", values.text, _TRANSFORM, "B in Y = A X B', if it differs from A."),
        Option("fraction_bits", "N", values.integer, _TRANSFORM,
               "Fraction bits kept between the two passes (from the error bound)."),
        Option("bit_depth", "N", values.integer, _TRANSFORM,
               "The video's bit depth, which sets the shifts of hevc and ihevc (8, or the input's)."),
    ),
    **_section(
        "Architecture",
        Option("arch", "ARCH", values.word, (*_WINDOWS, "transform"),
               "auto (default); for filters shared, multiplier, bitplane, transposed, separable, bachet "
               "or fast; for transforms array or goertzel."),
        Option("family", "FAMILY", values.word, _ALL,
               "The cost model and synthesis target: ecp5 (default), ice40 or xc7."),
        Option("clock", "MHZ", values.integer, _WINDOWS,
               "The clock rate to place registers for (ice40 175, ecp5 160, xc7 250). Lower is smaller."),
        Option("programmable", None, values.switch, ("kernel", "transform", "short_conv"),
               "Load the coefficients at run time."),
        Option("coeff_bits", "N", values.integer, ("kernel", "transform", "short_conv"),
               "The width of run-time coefficients (16), or of a transform's constants."),
        Option("order", "ORDER", values.word, _WINDOWS, "For separable: columns (default) or rows first."),
        Option("tables", "KIND", values.word, _WINDOWS,
               "For bachet: full (default), or reduced to derive each coefficient's multiples with adders."),
        Option("algorithm", "NAME", values.word, (*_WINDOWS, "short_conv"),
               "For fast and --short-conv: cariow, karatsuba, montgomery or toom."),
        Option("dimensions", "N", values.integer, ("short_conv",),
               "For --short-conv: 1, or 2 to nest the algorithm on NxN tiles."),
        Option("method", "METHOD", values.word, (*_WINDOWS, "constants"),
               "For transposed and --constants: optimal (default), rpag, ilp, lut or hybrid."),
        Option("adder_inputs", "N", values.integer, ("constants",), "For --constants: 2 (default) or 3."),
        Option("register_every", "N", values.integer, ("constants",),
               "For --constants: register only every Nth stage (1)."),
        Option("shift_registers", None, values.switch, ("constants",),
               "For --constants on xc7: let one LUT carry a value over several stages."),
        Option("columns", "KIND", values.word, _TRANSFORM,
               "For array: how samples reach the column stage, systolic or broadcast."),
        Option("products", "KIND", values.word, _TRANSFORM,
               "For array: auto (default), multipliers, or shift-add for no multipliers."),
        Option("parallel_output", None, values.switch, _TRANSFORM,
               "Give a whole column of a transform's result in each beat."),
    ),
}
# fmt: on
