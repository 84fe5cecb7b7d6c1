#include "host/input/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <memory>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"

namespace gpufish {

std::string gunzipped(const std::string& name, const std::string& bytes) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  constexpr unsigned kPiece = 1 << 16;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, &inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::string text;
  for (;;) {
    text.resize(text.size() + kPiece);
    stream.next_out = reinterpret_cast<Bytef*>(&text[text.size() - kPiece]);
    stream.avail_out = kPiece;
    const int status = inflate(&stream, Z_NO_FLUSH);
    text.resize(text.size() - stream.avail_out);
    if (status != Z_OK && status != Z_STREAM_END)
      refuse_at(name, 0, "the gzip file is damaged or cut short");
    if (std::ssize(text) > limits::kFileBytes)
      refuse_at(name, 0, "the file unpacks to over the limit of {} MiB", limits::kFileBytes >> 20);
    if (status == Z_OK) continue;
    if (stream.avail_in == 0) return text;
    inflateReset(&stream);
  }
}

}  // namespace gpufish
