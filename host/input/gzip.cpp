#include "host/input/gzip.hpp"

#include "host/input/error.hpp"
#include "host/input/inflater.hpp"
#include "host/input/limits.hpp"

namespace gpufish {

std::string gunzipped(const std::string& name, const std::string& bytes) {
  Inflater inflater(bytes, Inflater::Wrapping::kGzip);
  std::string text;
  while (const auto piece = inflater.next()) {
    if (piece->empty()) return text;
    text += *piece;
    if (std::ssize(text) > limits::kFileBytes)
      refuse_at(name, 0, "the file unpacks to over the limit of {} MiB", limits::kFileBytes >> 20);
  }
  refuse_at(name, 0, "the gzip file is damaged or cut short");
}

}  // namespace gpufish
