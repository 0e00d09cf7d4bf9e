"""From Python's values to flags and bytes."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Flag: TypeAlias = (
    str | float | PathLike[str] | np.generic | Sequence[str | complex] | NDArray[Any] | None
)
"""A flag's value: what the command line takes, a number, or several. None leaves it out."""

Message: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]


def words(flags: Mapping[str, Flag]) -> list[str]:
    """The command line for these keyword arguments."""
    line = []
    for name, value in flags.items():
        flag = "--" + name.removesuffix("_").replace("_", "-")
        if isinstance(value, bool | np.bool_):
            line += [flag] if value else []
        elif value is not None:
            line.append(f"{flag}={_text(value)}")
    return line


def _text(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | PathLike):
        return str(fspath(value))
    if isinstance(value, Sequence):
        return ",".join(map(_text, value))
    # So that 1e6 serves where a whole number is due.
    return str(value).removesuffix(".0")


def vector(samples: ArrayLike) -> NDArray[np.complex64]:
    """The samples of one signal."""
    array = numbers(samples)
    if array.ndim != 1:
        raise InputError(
            f"a signal is a vector, and this has the shape {array.shape}",
            "pass one complex vector, such as x.ravel() or x[:, 0] + 1j * x[:, 1]",
        )
    return array


def numbers(samples: ArrayLike) -> NDArray[np.complex64]:
    """Samples in any shape."""
    array = np.asarray(samples)
    if array.dtype.kind not in "iufc":
        raise InputError(f"samples are numbers, and these are {array.dtype}")
    return array.astype(np.complex64, copy=False)


def message(data: Message) -> bytes:
    """The bytes to send."""
    if isinstance(data, np.ndarray) and data.dtype == np.uint8:
        return data.tobytes()
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    raise InputError(
        f"a message is bytes or an array of uint8, not {getattr(data, 'dtype', type(data))}",
        "convert it with text.encode(), array.tobytes() or numpy.packbits(bits)",
    )
