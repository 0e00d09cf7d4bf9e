// Sends $display to standard error: standard output carries the host's results.
#pragma once
#include <cstdio>

#define VL_PRINTF(...) std::fprintf(stderr, __VA_ARGS__)
#define VL_VPRINTF(...) std::vfprintf(stderr, __VA_ARGS__)
