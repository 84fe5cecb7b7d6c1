// What the host has fetched from the card. VCARD_RECORD names a file to keep it in. VCARD_REPLAY
// gives the same program the same bytes again, and runs no kernel, so that the host's own work can
// be timed and profiled in a moment. The program must use one stream at a time.
#pragma once

#include <cstddef>

namespace vcard {

bool is_replaying();
void record(const void* fetched, std::size_t bytes);
void replay(void* fetched, std::size_t bytes);

}  // namespace vcard
