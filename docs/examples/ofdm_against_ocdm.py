"""Plots the bit error rates of OFDM and OCDM under multipath, to the file named or on screen."""

import sys

import chirpline
import matplotlib.pyplot as plt

SNR_DB = range(0, 21, 4)

for name, ocdm in [("OFDM", False), ("OCDM", True)]:
    curve = chirpline.ber(ocdm=ocdm, channel="multipath", paths=8, snr=SNR_DB, max_bits=2e6)
    plt.semilogy(curve["snr_db"], curve["ber"], "o-", label=f"{name}, fixed point")
    plt.fill_between(curve["snr_db"], curve["ber_low"], curve["ber_high"], alpha=0.2)
    print(name, curve["ber"])

exact = chirpline.theory(channel="multipath", paths=8, snr=SNR_DB)
plt.semilogy(exact["snr_db"], exact["ber"], "k:", label="OFDM, theory")
plt.title("QPSK over 8 Rayleigh paths, MMSE equaliser")
plt.xlabel("Es/N0 (dB)")
plt.ylabel("Bit error rate")
plt.grid(which="both", alpha=0.3)
plt.legend()
if len(sys.argv) > 1:
    plt.savefig(sys.argv[1])
else:
    plt.show()
