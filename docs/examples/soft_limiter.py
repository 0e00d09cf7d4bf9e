"""The reference of soft_limiter.sv. Run, it writes in.npy and expected.npy."""

import numpy as np
from numpy.typing import NDArray

FULL_SCALE = 32768
KNEE = 4096


def limited(x: NDArray[np.int64]) -> NDArray[np.int64]:
    """I or Q, in LSB."""
    clipped = np.clip(x, -KNEE, KNEE)
    return clipped + (x - clipped) // 4


def main() -> None:
    # Both parts take every 16-bit value once.
    random = np.random.default_rng(1)
    i, q = (random.permutation(np.arange(-FULL_SCALE, FULL_SCALE)) for _ in "iq")
    np.save("in.npy", (i + 1j * q) / FULL_SCALE)
    np.save("expected.npy", (limited(i) + 1j * limited(q)) / FULL_SCALE)


if __name__ == "__main__":
    main()
