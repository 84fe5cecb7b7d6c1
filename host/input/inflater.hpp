// Unpacks deflated bytes with zlib, a piece at a time.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct z_stream_s;

namespace gpufish {

class Inflater {
 public:
  enum class Wrapping { kGzip, kNone };

  // The bytes must outlive it. Gzip's members, as `cat` joins them, are read in turn.
  Inflater(std::string_view bytes, Wrapping wrapping);
  ~Inflater();

  // The piece is empty at the end, and absent if the bytes are damaged or cut short.
  std::optional<std::string_view> next();

 private:
  std::unique_ptr<z_stream_s> stream_;
  Wrapping wrapping_;
  std::string piece_;
  bool has_ended_ = false;
};

}  // namespace gpufish
