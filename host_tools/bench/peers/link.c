// A QPSK link with liquid-dsp and FFTW: link SIZE ALPHA PATHS SNR_DB BITS.
//
// With PATHS above 0 each symbol meets new Rayleigh taps, which the receiver knows and undoes by
// MMSE. It prints the bits, the errors and the seconds that they took, as JSON.

#include <complex.h>
#include <fftw3.h>
#include <liquid/liquid.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST = 4096, LABELS_IN_A_DRAW = 8 };

static int size, prefix, paths;
static float noise_power;
static bool is_chirped;
static modemcf qpsk;
static fftwf_plan forward, backward, taps_to_response;
static unsigned labels[MOST];
static _Alignas(64) float complex chirp[MOST], body[MOST], taps[MOST], response[MOST];
static _Alignas(64) float complex sent[2 * MOST], heard[2 * MOST];

// liquid-dsp's draws have unit variance in each part.
static float complex gaussian(float power) {
    float complex draw;
    crandnf(&draw);
    return draw * sqrtf(power / 2);
}

static void turn(bool inverse) {
    for (int n = 0; is_chirped && n < size; n++) {
        body[n] *= inverse ? conjf(chirp[n]) : chirp[n];
    }
}

// The FrFT times √N, without the constant phase that the two directions cancel.
static void transform(bool inverse) {
    turn(inverse);
    fftwf_execute(inverse ? backward : forward);
    turn(inverse);
}

static void transmit(void) {
    unsigned draw = 0;
    for (int k = 0; k < size; k++) {
        draw = k % LABELS_IN_A_DRAW ? draw >> 2 : (unsigned)rand();
        labels[k] = draw & 3;
        modemcf_modulate(qpsk, labels[k], &body[k]);
    }
    transform(true);
    memcpy(sent, body + size - prefix, prefix * sizeof *body);
    memcpy(sent + prefix, body, size * sizeof *body);
}

static void propagate(void) {
    for (int n = 0; n < size + prefix; n++) {
        heard[n] = gaussian(noise_power * size) + (paths ? 0 : sent[n]);
    }
    for (int delay = 0; delay < paths; delay++) {
        taps[delay] = gaussian(1.0f / paths);
        for (int n = delay; n < size + prefix; n++) {
            heard[n] += taps[delay] * sent[n - delay];
        }
    }
}

static long receive(void) {
    memcpy(body, heard + prefix, size * sizeof *body);
    if (paths) {
        fftwf_execute(taps_to_response);
        fftwf_execute(forward);
        for (int k = 0; k < size; k++) {
            float power = crealf(response[k] * conjf(response[k]));
            body[k] *= conjf(response[k]) / (power + noise_power);
        }
        fftwf_execute(backward);
    }
    transform(false);
    long errors = 0;
    for (int k = 0; k < size; k++) {
        unsigned decided;
        modemcf_demodulate(qpsk, body[k], &decided);
        errors += __builtin_popcount(decided ^ labels[k]);
    }
    return errors;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
    if (count != 6 || (size = atoi(words[1])) < 8 || size > MOST) {
        fprintf(stderr, "usage: link SIZE ALPHA PATHS SNR_DB BITS, with SIZE from 8 to %d\n", MOST);
        return 2;
    }
    double rate = cos(atof(words[2])) / (2 * size);
    is_chirped = fabs(rate) > 1e-9;
    prefix = size / 4;
    paths = atoi(words[3]);
    noise_power = pow(10, -atof(words[4]) / 10);
    long symbols = (atol(words[5]) + 2 * size - 1) / (2 * size);

    qpsk = modemcf_create(LIQUID_MODEM_QPSK);
    forward = fftwf_plan_dft_1d(size, body, body, FFTW_FORWARD, FFTW_MEASURE);
    backward = fftwf_plan_dft_1d(size, body, body, FFTW_BACKWARD, FFTW_MEASURE);
    taps_to_response = fftwf_plan_dft_1d(size, taps, response, FFTW_FORWARD, FFTW_MEASURE);
    memset(taps, 0, sizeof taps);
    for (int n = 0; n < size; n++) {
        chirp[n] = cexp(2 * I * M_PI * rate * n * n);
    }

    long errors = 0;
    double started = now();
    for (long symbol = 0; symbol < symbols; symbol++) {
        transmit();
        propagate();
        errors += receive();
    }
    printf("{\"bits\": %ld, \"errors\": %ld, \"seconds\": %f}\n", symbols * 2 * size, errors,
           now() - started);
    return 0;
}
