"""GNU Radio's DVB-T modem: dvbt.py {tx,rx} MODULATION CODE GUARD INPUT OUTPUT ...

Several jobs may follow each other, since GNU Radio takes a while to load. It prints the seconds
that each one ran.
"""

import sys
import time
from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, digital, dtv, fft, gr

SIZE = 2048
CARRIERS = 1705
DATA_CARRIERS = 1512
# The field, the code and its shortening, and eight packets at a time.
REED_SOLOMON = (2, 8, 0x11D, 255, 239, 8, 51, 8)
INTERLEAVER = (136, 12, 17)


@dataclass
class Mode:
    modulation: Any
    code: Any
    prefix: int
    signalling: tuple[Any, ...]


def mode_of(modulation: str, code: str, guard: str) -> Mode:
    constellation = getattr(dtv, f"MOD_{modulation.upper()}")
    rate = getattr(dtv, "C" + code.replace("/", "_"))
    interval = getattr(dtv, "GI_" + guard.replace("/", "_"))
    signalling = (constellation, dtv.NH, rate, rate, interval, dtv.T2k, 1, 0)
    return Mode(constellation, rate, SIZE // int(guard[2:]), signalling)


def transmitter(mode: Mode, source: str, sink: str) -> list[Any]:
    return [
        blocks.file_source(gr.sizeof_char, source),
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(*REED_SOLOMON),
        dtv.dvbt_convolutional_interleaver(*INTERLEAVER),
        dtv.dvbt_inner_coder(1, DATA_CARRIERS, mode.modulation, dtv.NH, mode.code),
        dtv.dvbt_bit_inner_interleaver(DATA_CARRIERS, mode.modulation, dtv.NH, dtv.T2k),
        dtv.dvbt_symbol_inner_interleaver(DATA_CARRIERS, dtv.T2k, 1),
        dtv.dvbt_map(DATA_CARRIERS, mode.modulation, dtv.NH, dtv.T2k, 1),
        dtv.dvbt_reference_signals(gr.sizeof_gr_complex, DATA_CARRIERS, SIZE, *mode.signalling),
        digital.ofdm_cyclic_prefixer(SIZE, SIZE + mode.prefix, 0, ""),
        blocks.file_sink(gr.sizeof_gr_complex, sink),
    ]


def receiver(mode: Mode, source: str, sink: str) -> list[Any]:
    return [
        blocks.file_source(gr.sizeof_gr_complex, source),
        dtv.dvbt_ofdm_sym_acquisition(1, SIZE, CARRIERS, mode.prefix, 30),
        fft.fft_vcc(SIZE, True, [], True, 1),
        dtv.dvbt_demod_reference_signals(
            gr.sizeof_gr_complex, SIZE, DATA_CARRIERS, *mode.signalling
        ),
        dtv.dvbt_demap(DATA_CARRIERS, mode.modulation, dtv.NH, dtv.T2k, 1),
        dtv.dvbt_symbol_inner_interleaver(DATA_CARRIERS, dtv.T2k, 0),
        dtv.dvbt_bit_inner_deinterleaver(DATA_CARRIERS, mode.modulation, dtv.NH, dtv.T2k),
        blocks.vector_to_stream(gr.sizeof_char, DATA_CARRIERS),
        dtv.dvbt_viterbi_decoder(mode.modulation, dtv.NH, mode.code, 768),
        dtv.dvbt_convolutional_deinterleaver(*INTERLEAVER),
        dtv.dvbt_reed_solomon_dec(*REED_SOLOMON),
        dtv.dvbt_energy_descramble(8),
        blocks.file_sink(gr.sizeof_char, sink),
    ]


def main(words: list[str]) -> None:
    while words:
        direction, modulation, code, guard, source, sink, *words = words
        build = {"tx": transmitter, "rx": receiver}[direction]
        chain = build(mode_of(modulation, code, guard), source, sink)
        graph = gr.top_block()
        graph.connect(*chain)
        started = time.perf_counter()
        graph.run()
        print(time.perf_counter() - started)
        chain[-1].close()


if __name__ == "__main__":
    main(sys.argv[1:])
