"""A modem and test bench for OFDM and its chirp relatives, with NumPy arrays in and out.

Each function opens `board`, runs the method of `Board` that has its name, and closes it again.
Keyword arguments are the command line's flags, with the same defaults.
"""

from numpy.typing import ArrayLike

from ._board import Board, default_name
from ._errors import BoardError, Error, Failure, InputError
from ._native import VERSION
from ._results import Curve, Reception, Report, Signal
from ._values import Flag, Message

__version__ = VERSION

__all__ = [
    "Board",
    "BoardError",
    "Curve",
    "Error",
    "Failure",
    "Flag",
    "InputError",
    "Message",
    "Reception",
    "Report",
    "Signal",
    "ber",
    "channel",
    "rx",
    "theory",
    "transform",
    "tx",
]


def transform(samples: ArrayLike, /, *, board: str | None = None, **flags: Flag) -> Signal:
    """The unitary transform of each block of `size` samples."""
    with Board(board) as opened:
        return opened.transform(samples, **flags)


def tx(data: Message, /, *, board: str | None = None, **flags: Flag) -> Signal:
    """Bytes to the samples of frames."""
    with Board(board) as opened:
        return opened.tx(data, **flags)


def channel(samples: ArrayLike, /, *, board: str | None = None, **flags: Flag) -> Signal:
    """Samples through the channel emulator."""
    with Board(board) as opened:
        return opened.channel(samples, **flags)


def rx(samples: ArrayLike, /, *, board: str | None = None, **flags: Flag) -> Reception:
    """Samples to bytes. Raises `Failure` if there is no good frame, unless `check=False`."""
    with Board(board) as opened:
        return opened.rx(samples, **flags)


def ber(*, board: str | None = None, **flags: Flag) -> Curve:
    """Monte Carlo error rates. With `block`, the default board is `virtual`."""
    board = board or default_name(has_block=flags.get("block") is not None)
    with Board(board) as opened:
        return opened.ber(**flags)


def theory(**flags: Flag) -> Curve:
    """Exact error rates."""
    with Board("reference") as opened:
        return opened.theory(**flags)
