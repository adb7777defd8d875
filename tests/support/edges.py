"""Blur, then Sobel magnitude, by SciPy alone."""

import numpy as np
from scipy import ndimage

BLUR = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1])


def edges_chain(**options):
    from liteconv.cores import Bank, Chain, Filter

    sobel = Bank(["sobel-x", "sobel-y"], combine="magnitude", **options)
    return Chain([Filter(BLUR, scale="1/256", **options), sobel])


def scipy_edges(image):
    if image.ndim == 3:
        return np.stack([scipy_edges(image[..., at]) for at in range(image.shape[2])], axis=-1)
    blurred = np.rint(ndimage.correlate(image.astype(int), BLUR, mode="mirror") / 256)
    across, down = (ndimage.sobel(blurred, axis, mode="mirror") for axis in (1, 0))
    return np.minimum(np.rint(np.hypot(across, down)), 255).astype(np.uint8)
