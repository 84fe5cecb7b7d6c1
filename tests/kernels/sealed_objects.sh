#!/bin/sh
# Any other global symbol could bring AVX-512 code into a run on a processor without it.
set -eu
symbols=$("$1" --defined-only --extern-only --demangle "$2"/gpufish_*.o | grep ' [A-Za-z] ')
echo "$symbols" | grep -q 'gpufish::cpu::entry::'
if echo "$symbols" | grep -v 'gpufish::cpu::entry::'; then exit 1; fi
