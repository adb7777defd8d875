"""Random images for any stream."""

import numpy as np


def random_image(rng, form, width, height):
    """Samples over the whole range of a `BeatFormat`'s type, a quarter of them at its two ends."""
    kind = form.type
    shape = (height, width, form.channels, kind.parts)
    parts = rng.integers(kind.low, kind.high, shape, kind.part_dtype, endpoint=True)
    ends = rng.choice(np.array([kind.low, kind.high], kind.part_dtype), shape)
    image = kind.from_parts(np.where(rng.random(shape) < 0.25, ends, parts))
    return image[:, :, 0] if form.channels == 1 else image
