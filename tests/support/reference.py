"""An independent oracle for filters: SciPy's borders and correlation, and rounding in exact fractions."""

import math
from fractions import Fraction

import numpy as np
from scipy import ndimage, signal

MODES = {"reflect101": "mirror", "reflect": "reflect", "replicate": "nearest", "constant": "constant"}
BORDERS = (*MODES, "valid", "full")
ROUNDERS = {
    "half-even": round,
    "half-up": lambda value: math.floor(value + Fraction(1, 2)),
    "floor": math.floor,
}


def type_range(name):
    bits = int(name[1:])
    return (0, 2**bits - 1) if name[0] == "u" else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


def exact_sums(plane, kernel, border="reflect101", border_value=0, anchor=None):
    kernel = np.array(kernel, dtype=np.int64)
    plane = np.asarray(plane, dtype=np.int64)
    if border in ("valid", "full"):
        pads = [(size - 1,) * 2 if border == "full" else (0, 0) for size in kernel.shape]
        padded = np.pad(plane, pads, constant_values=border_value)
    else:
        padded = plane
        for axis, size in enumerate(kernel.shape):
            before = size // 2 if anchor is None else anchor[axis]
            places = np.arange(-before, plane.shape[axis] + size - 1 - before)
            numbers = np.arange(plane.shape[axis])
            picks = ndimage.map_coordinates(numbers, [places], order=0, mode=MODES[border], cval=-1)
            padded = np.take(padded, picks, axis=axis)
            padded.swapaxes(0, axis)[picks < 0] = border_value
    return signal.correlate(padded, kernel, mode="valid", method="direct")


def reference(image, kernel, *, input="u8", output=None, scale=1, offset=0, round="half-even", **options):
    """The result of a filter with an integer kernel. Takes the keywords of `Filter`."""
    options.pop("channels", None)
    output = output or input
    low, high = options.pop("clamp", None) or (
        (-math.inf, math.inf) if output == "full" else type_range(output)
    )

    def finish(total):
        return min(max(ROUNDERS[round](int(total) * Fraction(scale) + Fraction(offset)), low), high)

    image = np.asarray(image)
    planes = [exact_sums(plane, kernel, **options) for plane in np.atleast_3d(image).transpose(2, 0, 1)]
    result = np.vectorize(finish, otypes=[np.int64])(np.stack(planes, axis=-1))
    return result if image.ndim == 3 else result[..., 0]


def random_filter(rng, largest=5):
    """A random integer kernel, and keywords for `Filter` and `reference`."""
    shape = rng.integers(1, largest + 1, size=2)
    size = 2 ** int(rng.integers(1, 11))
    kernel = rng.integers(-size * int(rng.integers(2)), size + 1, size=shape) * (rng.random(shape) < 0.85)
    if rng.random() < 0.4:
        kernel = kernel + int(rng.choice([1, -1])) * kernel[::-1]
    if rng.random() < 0.4:
        kernel = kernel + int(rng.choice([1, -1])) * kernel[:, ::-1]
    kind = f"{rng.choice(['u', 's'])}{rng.choice([1, 3, 8, 8, 10, 16])}"
    gain = max(int(np.abs(kernel).sum()), 1)
    options = {
        "input": kind,
        "output": str(rng.choice([kind, kind, "full", "u8", "s8", "s5", "u16", "s32"])),
        "channels": int(rng.choice([1, 1, 1, 2, 3, 4])),
        "scale": Fraction(int(rng.choice([1, 1, 1, -3])), int(rng.choice([1, 2, 16, 6, gain, 2 * gain]))),
        "offset": Fraction(int(rng.choice([0, 0, 7, -20])), int(rng.choice([1, 1, 2, 3]))),
        "round": str(rng.choice(list(ROUNDERS))),
        "border": str(rng.choice(BORDERS)),
        "border_value": int(rng.integers(*type_range(kind), endpoint=True)),
        "anchor": tuple(int(rng.integers(end)) for end in shape) if rng.random() < 0.5 else None,
    }
    return kernel.tolist(), options


def random_frame(rng, width, height, input="u8", channels=1):
    frame = rng.integers(*type_range(input), size=(height, width, channels), endpoint=True)
    return frame if channels > 1 else frame[..., 0]


def extreme_frame(kernel, input="u8", channels=1):
    """A frame that drives the sum to its greatest value in one place and to its least in another."""
    low, high = type_range(input)
    kernel = np.array(kernel)
    frame = np.hstack([np.where(kernel > 0, high, low), np.where(kernel > 0, low, high)])
    return np.stack([frame] * channels, axis=-1) if channels > 1 else frame
