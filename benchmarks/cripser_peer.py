"""The peer for a volume's barcode: python -m benchmarks.cripser_peer VOLUME.npy.

It runs CubicalRipser in dimension 0 on f and on -f, and prints the intervals as JSON. Its voxels
have 6 neighbours where lvlcyc's have 14, so the two barcodes are alike but not equal.
"""

import json
import sys

import cripser
import numpy as np


def main(path: str) -> None:
    values = np.load(path).astype(np.float64)
    rising = cripser.computePH(values, maxdim=0)
    falling = cripser.computePH(np.negative(values, out=values), maxdim=0)
    print(json.dumps([rising[:, 1:3].tolist(), falling[:, 1:3].tolist()]))


if __name__ == "__main__":
    main(*sys.argv[1:])
