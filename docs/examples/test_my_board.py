"""Tests of one board: CHIRPLINE_BOARD=serial:/dev/ttyACM0 pytest test_my_board.py"""

import os
from collections.abc import Iterator

import chirpline
import numpy as np
import pytest


@pytest.fixture(scope="module")
def board() -> Iterator[chirpline.Board]:
    with chirpline.Board(os.environ.get("CHIRPLINE_BOARD", "virtual")) as opened:
        yield opened


@pytest.mark.parametrize("size", [64, 1024])
@pytest.mark.parametrize("alpha", ["0", "pi/4", "pi/2"])
def test_the_transform_equals_the_model(board: chirpline.Board, size: int, alpha: str) -> None:
    i, q = np.random.default_rng(1).normal(0, 0.125, (2, 2048))
    actual = board.transform(i + 1j * q, size=size, alpha=alpha)
    expected = chirpline.transform(i + 1j * q, size=size, alpha=alpha, board="model")
    np.testing.assert_array_equal(actual, expected)
    assert actual.report["sqnr_db"] > 75


def test_a_message_crosses_a_channel(board: chirpline.Board) -> None:
    message = bytes(range(200))
    heard = board.channel(board.tx(message, ocdm=True), taps=[1, 0.4j], snr=20, cfo=0.3)
    assert board.rx(heard).data == message


def test_the_suites_decoder_cases_pass(board: chirpline.Board) -> None:
    assert [case["problem"] for case in board.hil("decode/", quick=True) if not case["ok"]] == []
