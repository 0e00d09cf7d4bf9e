"""What the commands return. Each holds the object that `--json` prints, as `report`."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Report: TypeAlias = dict[str, Any]


class Signal(np.ndarray[Any, np.dtype[np.complex64]]):
    """Samples with full scale at 1.0: a NumPy array that also has the command's `report`."""

    report: Report

    def __array_finalize__(self, source: object) -> None:
        self.report = getattr(source, "report", {})

    def __array_wrap__(
        self, array: NDArray[Any], context: Any = None, return_scalar: bool = False, /
    ) -> Any:
        # What is computed from a signal is a plain array or number: the report is not about it.
        plain = array.view(np.ndarray)
        return plain[()] if plain.ndim == 0 else plain


@dataclass(frozen=True, eq=False)
class Reception:
    """What a receiver heard."""

    data: bytes
    """The bytes of the frames that passed their check."""
    csi: list[NDArray[np.complex64]] = field(repr=False)
    """With `csi=True`, each frame's channel estimate: N bins, from bin 0."""
    symbols: list[NDArray[np.complex64]] = field(repr=False)
    """With `symbols=True`, each frame's equalised data points, with an RMS of 1."""
    report: Report = field(repr=False)

    @property
    def frames(self) -> list[Report]:
        """Each frame's `start`, `ok`, `cfo_hz`, `snr_db`, `evm_db`, `payload` and more."""
        return list(self.report["frames"])


@dataclass(frozen=True, eq=False)
class Curve:
    """The points of a sweep. `curve["ber"]` is that key of every point, as an array."""

    report: Report

    @property
    def points(self) -> list[Report]:
        """The points, SNR fastest."""
        return list(self.report["points"])

    def __getitem__(self, key: str) -> NDArray[Any]:
        """What is unknown at a point is NaN."""
        if not any(key in point for point in self.points):
            raise KeyError(f"{key}: the points have {', '.join(self.points[0])}")
        values = (point.get(key) for point in self.points)
        return np.array([np.nan if value is None else value for value in values])
