"""Writes sample files with NumPy, SciPy and sigmf, and reads Chirpline's with them.

Run by files/peers.rs as `peers.py write FOLDER` or `peers.py check FOLDER`, and by the
fuzz target as `peers.py seeds FOLDER`, which writes short files.
"""

import json
import sys
import wave
from pathlib import Path
from typing import Any

import numpy as np
import sigmf  # type: ignore[import-untyped, import-not-found, unused-ignore]
from numpy.typing import NDArray
from scipy.io import loadmat, savemat, wavfile  # type: ignore[import-untyped, unused-ignore]

RATE = 1_920_000
INDEX = np.arange(6 if "seeds" in sys.argv[1:2] else 5001)
COUNTS = np.stack([37 * INDEX % 256, (101 * INDEX + 7) % 251], axis=1) - 128
PAIRS = COUNTS / 128
SIGNAL = PAIRS[:, 0] + 1j * PAIRS[:, 1]
NUMBERS = ("f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4")


def stored_as(dtype: str) -> NDArray[Any]:
    """The signal as N x 2 numbers that fill the type's range."""
    kind = np.dtype(dtype)
    if kind.kind == "f":
        return PAIRS.astype(kind)
    zero = 128 if kind.kind == "u" else 0
    return np.asarray((COUNTS + zero) << (8 * kind.itemsize - 8), dtype=kind)


def write_numpy(folder: Path) -> None:
    for order, name in ("<", "le"), (">", "be"):
        for dtype in "c8", "c16":
            np.save(folder / f"{dtype}_{name}.npy", SIGNAL.astype(order + dtype))
        for dtype in NUMBERS:
            np.save(folder / f"{dtype}_{name}.npy", stored_as(order + dtype))
    np.save(folder / "columns_fortran.npy", np.asfortranarray(PAIRS))
    np.save(folder / "rows_c.npy", np.ascontiguousarray(PAIRS.T))
    np.save(folder / "rows_fortran.npy", np.asfortranarray(PAIRS.T))
    np.save(folder / "complex_row.npy", SIGNAL[None, :])
    for major in 2, 3:
        with (folder / f"version_{major}.npy").open("wb") as file:
            np.lib.format.write_array(file, SIGNAL, version=(major, 0))
    raw = {"cf32": "<f4", "cf64": "<f8", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}
    for extension, dtype in raw.items():
        stored_as(dtype).tofile(folder / f"tofile.{extension}")
    np.savetxt(folder / "columns.txt", PAIRS)
    np.savetxt(folder / "header.csv", PAIRS[:, ::-1], delimiter=",", header="Q,I")
    np.savetxt(folder / "complex.txt", SIGNAL)
    np.savetxt(folder / "complex_row.csv", SIGNAL[None, :], delimiter=",")


def write_matlab(folder: Path) -> None:
    layouts: dict[str, dict[str, Any]] = {
        "row": {"x": SIGNAL},
        "column": {"a_long_name": SIGNAL[:, None].astype(np.complex64)},
        "columns": {"x": PAIRS},
        "rows": {"x": PAIRS.T},
        "apart": {"I": PAIRS[:, 0], "Q": PAIRS[:, 1]},
        "workspace": {"note": "text", "t": INDEX / RATE, "x": SIGNAL, "gain": 2j},
    }
    for name, layout in layouts.items():
        variables = {**layout, "Fs": RATE}
        savemat(folder / f"{name}_v4_rate.mat", variables, format="4")
        variables["settings"] = {"limits": [1, 2]}
        savemat(folder / f"{name}_v6_rate.mat", variables)
        savemat(folder / f"{name}_v7_rate.mat", variables, do_compression=True)
    for dtype in NUMBERS:
        savemat(folder / f"{dtype}.mat", {"x": stored_as(dtype)})


def write_wav(folder: Path) -> None:
    for dtype in "u1", "i2", "i4", "f4", "f8":
        wavfile.write(folder / f"{dtype}_rate.wav", RATE, stored_as(dtype))
    with wave.open(str(folder / "i3_rate.wav"), "wb") as file:
        file.setparams((2, 3, RATE, 0, "NONE", ""))
        file.writeframes(stored_as("<i4").view("u1").reshape(-1, 4)[:, 1:].tobytes())


def write_sigmf(folder: Path) -> None:
    for order, name in ("<", "_le"), (">", "_be"):
        for dtype in NUMBERS:
            bits = 8 * int(dtype[1])
            datatype = f"c{dtype[0]}{bits}{name if bits > 8 else ''}"
            data = folder / f"{datatype}_rate.sigmf-data"
            if data.exists():
                continue
            stored_as(order + dtype).tofile(data)
            about = {"core:datatype": datatype, "core:sample_rate": RATE}
            recording = sigmf.SigMFFile(data_file=data, global_info=about)
            recording.add_capture(0, metadata={"core:frequency": 1e9})
            recording.add_capture(len(INDEX) // 5, metadata={"core:frequency": 2e9})
            recording.tofile(data.with_suffix(".sigmf-meta"))
            recording.archive(data.with_name(f"{datatype}_packed_rate.sigmf"))


def write_refused(folder: Path) -> None:
    """Each file's name is a part of the message that it must get."""
    with_nan = SIGNAL.copy()
    with_nan[4500] = np.nan
    np.save(folder / "NaN at sample 4,500.npy", with_nan)
    np.save(folder / "real-only.npy", SIGNAL.real)
    np.save(folder / "no full scale.npy", COUNTS.astype(np.int64))
    np.save(folder / "order is unclear.npy", SIGNAL.reshape(3, -1))
    np.save(folder / "is empty.npy", SIGNAL[:0])
    with (folder / "after its first array.npy").open("wb") as file:
        np.save(file, SIGNAL)
        np.save(file, SIGNAL)
    savemat(folder / "real-only.mat", {"x": SIGNAL.real, "limits": [0.0, 1.0]})
    savemat(folder / "several signals.mat", {"tx": SIGNAL, "rx": SIGNAL})
    savemat(folder / "no full scale.mat", {"x": COUNTS.astype(np.int64)})
    savemat(folder / "structs and cells.mat", {"s": {"x": SIGNAL}})
    savemat(folder / "no complex vector.mat", {"x": SIGNAL.reshape(3, -1)})
    wavfile.write(folder / "real-only.wav", RATE, SIGNAL.real)
    wavfile.write(folder / "4 channels.wav", RATE, np.hstack([PAIRS, PAIRS]))
    np.savetxt(folder / "real-only.txt", SIGNAL.real)
    np.savetxt(folder / "5001 columns.txt", PAIRS.T)


def write_readable(folder: Path) -> None:
    for writer in write_numpy, write_matlab, write_wav, write_sigmf:
        writer(folder)


def write(folder: Path) -> None:
    for name in "read", "refused":
        (folder / name).mkdir()
    write_readable(folder / "read")
    write_refused(folder / "refused")


def check(folder: Path) -> None:
    same = np.testing.assert_array_equal
    same(np.load(folder / "signal.npy"), SIGNAL)
    same(np.fromfile(folder / "signal.cf32", "<c8"), SIGNAL)
    same(np.fromfile(folder / "signal.cf64", "<c16"), SIGNAL)
    for extension, dtype in ("cs16", "<i2"), ("cs8", "i1"), ("cu8", "u1"):
        same(np.fromfile(folder / f"signal.{extension}", dtype), stored_as(dtype).flat)
    for extension, delimiter in ("csv", ","), ("tsv", "\t"), ("txt", " "):
        same(np.loadtxt(folder / f"signal.{extension}", delimiter=delimiter), PAIRS)

    variables = loadmat(folder / "signal.mat")
    same(variables["samples"], SIGNAL[:, None])
    same(variables["fs"], [[RATE]])

    rate, frames = wavfile.read(folder / "signal.wav")
    same(frames, stored_as("i2"))
    with wave.open(str(folder / "signal.wav")) as file:
        same([rate, file.getframerate(), file.getnframes()], [RATE, RATE, len(INDEX)])

    for name in "marked.sigmf-meta", "packed.sigmf":
        recording = sigmf.fromfile(str(folder / name))
        recording.validate()
        same(recording.read_samples(), SIGNAL)
        same(recording.get_global_field("core:sample_rate"), RATE)
        marks = [
            [mark[f"core:{key}"] for key in ("sample_start", "sample_count", "label")]
            for mark in recording.get_annotations()
        ]
        same(json.dumps(marks), json.dumps([[10, 720, "good"], [5000, 1, "cut"]]))


if __name__ == "__main__":
    tasks = {"write": write, "seeds": write_readable, "check": check}
    tasks[sys.argv[1]](Path(sys.argv[2]))
