"""Passes a picture through every accelerator of a running SoC, and checks each result against its model.

liteconv sim -k gaussian:5 --name blur -o build/sim &
python examples/remote.py build/sim examples/camera.png
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from liteconv.tools import connect


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the SoC's build folder")
    parser.add_argument("picture", type=Path)
    parser.add_argument("--port", type=int, default=1234, help="litex_server's")
    arguments = parser.parse_args()

    image = np.asarray(Image.open(arguments.picture).convert("L"))
    with connect(arguments.folder, port=arguments.port) as board:
        for name in board.names:
            accelerator = board[name]
            result = accelerator(image)
            if not np.array_equal(result, accelerator.plan.compute(image)):
                print(f"{name}: the result differs from the model's")
                return 1
            np.save(f"{name}.npy", result)
            print(
                f"{name}: bit-exact, {image.size / accelerator.cycles:.2f} pixels per clock; wrote {name}.npy"
            )
    return 0


if __name__ == "__main__":
    sys.exit(main())
