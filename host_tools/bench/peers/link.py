"""A QPSK link in vectorised float32 NumPy: link.py SIZE ALPHA PATHS SNR_DB BITS.

With PATHS above 0 each symbol meets new Rayleigh taps, which the receiver knows and undoes by MMSE.
It prints the bits, the errors and the seconds that they took, as JSON.
"""

import json
import sys
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Signal = NDArray[np.complex64]

# A batch of this many carriers stays in the second-level cache.
BATCH_CARRIERS = 1 << 14


@dataclass
class Link:
    size: int
    paths: int
    noise_power: float
    # None at a right angle, where the transform is the plain FFT.
    chirp: Signal | None
    random: np.random.Generator

    def gaussian(self, rows: int, columns: int, power: float) -> Signal:
        parts = self.random.standard_normal((rows, 2 * columns), dtype=np.float32)
        parts *= np.float32(np.sqrt(power / 2))
        return parts.view(np.complex64)

    def transform(self, symbols: Signal, inverse: bool) -> Signal:
        """The FrFT, without the constant phase that the two directions cancel."""
        plain = fft.ifft if inverse else fft.fft
        if self.chirp is None:
            return np.asarray(plain(symbols, norm="ortho"))
        chirp = self.chirp.conj() if inverse else self.chirp
        turned = np.asarray(plain(symbols * chirp, norm="ortho", overwrite_x=True))
        turned *= chirp
        return turned

    def errors(self, symbols: int) -> int:
        size, prefix = self.size, self.size // 4
        packed = np.frombuffer(self.random.bytes(symbols * size // 4), dtype=np.uint8)
        bits = np.unpackbits(packed).reshape(symbols, 2 * size)
        parts = (bits.astype(np.float32) - np.float32(0.5)) * np.float32(np.sqrt(2))
        body = self.transform(parts.view(np.complex64), inverse=True)
        sent = np.concatenate([body[:, -prefix:], body], axis=1)

        heard = self.gaussian(symbols, size + prefix, self.noise_power)
        if self.paths == 0:
            heard += sent
            body = heard[:, prefix:]
        else:
            taps = self.gaussian(symbols, self.paths, 1 / self.paths)
            for delay in range(self.paths):
                heard[:, delay:] += taps[:, delay, None] * sent[:, : size + prefix - delay]
            response = fft.fft(taps, size)
            bins = fft.fft(heard[:, prefix:])
            bins *= response.conj()
            bins *= 1 / (response.real**2 + response.imag**2 + np.float32(self.noise_power))
            body = fft.ifft(bins, overwrite_x=True)

        decided = self.transform(body, inverse=False).view(np.float32) > 0
        return int(np.count_nonzero(decided != bits.view(np.bool_)))


def main(size: int, alpha: float, paths: int, snr_db: float, bits: int) -> None:
    rate = np.cos(alpha) / (2 * size)
    chirp = np.exp(2j * np.pi * rate * np.arange(size) ** 2).astype(np.complex64)
    random = np.random.Generator(np.random.SFC64(1))
    link = Link(size, paths, 10 ** (-snr_db / 10), chirp if abs(rate) > 1e-9 else None, random)
    batches = -(-bits // (2 * BATCH_CARRIERS))

    started = time.perf_counter()
    errors = sum(link.errors(BATCH_CARRIERS // size) for _ in range(batches))
    seconds = time.perf_counter() - started
    print(json.dumps({"bits": 2 * BATCH_CARRIERS * batches, "errors": errors, "seconds": seconds}))


if __name__ == "__main__":
    words = sys.argv[1:]
    main(int(words[0]), float(words[1]), int(words[2]), float(words[3]), int(words[4]))
