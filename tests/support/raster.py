"""Video signals clock by clock, as rows of (hsync, vsync, de, r, g, b)."""

import numpy as np
from migen import Cat, Signal

FIELDS = {"hsync": 0, "vsync": 1, "de": 2, "r": 3, "g": 11, "b": 19}


def packed(module, endpoint):
    """One signal that follows all of a video endpoint's fields."""
    signal = Signal(27)
    module.comb += signal.eq(Cat(getattr(endpoint, name) for name in FIELDS))
    return signal


def pictures(words, width):
    """The pixels between each two rises of vsync, and after the last, as H×W×3 arrays."""
    words = np.asarray(words, np.int64)
    rises = np.flatnonzero(np.diff(words >> 1 & 1) == 1)
    found = []
    for part in np.split(words, rises):
        pixels = part[part & 4 != 0]
        pixels = pixels[: len(pixels) - len(pixels) % width]
        found.append(
            np.stack([pixels >> FIELDS[name] & 255 for name in "rgb"], axis=-1).reshape(-1, width, 3)
        )
    return [picture for picture in found if picture.size]


def delay_between(before, after):
    """The clocks by which `after` repeats the syncs and `de` of `before`, from its first pixel on."""
    before, after = (np.asarray(words, np.int64) & 7 for words in (before, after))
    start = np.flatnonzero(after & 4)[0]
    first_vsyncs = [
        start + np.flatnonzero(np.diff(words[start:] >> 1 & 1) == 1)[0] for words in (before, after)
    ]
    delay = first_vsyncs[1] - first_vsyncs[0]
    np.testing.assert_array_equal(after[start:], before[start - delay : len(before) - delay])
    return delay
