"""A difference of Gaussians in FP32, through the Verilated Bachet filter, saved as .npy or TIFF.

python examples/difference_of_gaussians.py examples/camera.png dog.tiff
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from liteconv.cores import Filter
from liteconv.tools.files.images import write_image
from liteconv.tools.simulation import run_core


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", type=Path)
    parser.add_argument("result", type=Path, help="a .npy or .tiff file")
    parser.add_argument("--size", type=int, default=9)
    parser.add_argument("--sigmas", type=float, nargs=2, default=(1.0, 1.6))
    parser.add_argument("--arch", default="bachet", help="every architecture gives the same bits")
    arguments = parser.parse_args()

    image = np.asarray(Image.open(arguments.picture).convert("L"))
    narrow, wide = arguments.sigmas
    dog = Filter(f"dog:{arguments.size}:{narrow}:{wide}", output="f32")
    result, cycles = run_core(dog.plan(arguments.arch, max_width=image.shape[1]), image)
    if result.tobytes() != dog.compute(image).tobytes():
        print("the core's result differs from the exact sum, rounded once")
        return 1
    write_image(arguments.result, result)
    print(f"bit-exact in {cycles} clocks, {result.min():.3f} to {result.max():.3f}; wrote {arguments.result}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
