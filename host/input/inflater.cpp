#include "host/input/inflater.hpp"

#include <zlib.h>

namespace gpufish {

Inflater::Inflater(std::string_view bytes, Wrapping wrapping)
    : stream_(std::make_unique<z_stream>()), wrapping_(wrapping), piece_(1 << 16, '\0') {
  if (inflateInit2(stream_.get(), wrapping == Wrapping::kGzip ? 16 + MAX_WBITS : -MAX_WBITS) !=
      Z_OK)
    throw std::bad_alloc();
  stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));  // it only reads
  stream_->avail_in = static_cast<uInt>(bytes.size());
}

Inflater::~Inflater() { inflateEnd(stream_.get()); }

std::optional<std::string_view> Inflater::next() {
  stream_->next_out = reinterpret_cast<Bytef*>(piece_.data());
  stream_->avail_out = static_cast<uInt>(piece_.size());
  while (!has_ended_ && stream_->avail_out > 0) {
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    if (status == Z_OK) continue;
    if (status != Z_STREAM_END) return {};
    has_ended_ = stream_->avail_in == 0 || wrapping_ == Wrapping::kNone;
    inflateReset(stream_.get());
  }
  return std::string_view(piece_).substr(0, piece_.size() - stream_->avail_out);
}

}  // namespace gpufish
