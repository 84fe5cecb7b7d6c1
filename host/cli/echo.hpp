// Shows the values of ADMB files as they are read, with a line for each field and line of the file.
#pragma once

#include <ostream>
#include <string>

#include "host/input/text.hpp"

namespace gpufish {

class Echo {
 public:
  explicit Echo(std::ostream& out) : out_(out) {}
  Echo(const Echo&) = delete;
  Echo& operator=(const Echo&) = delete;
  ~Echo() { end_line(); }

  void show(const std::string& place, std::string_view field, std::string_view text) {
    const std::string start = place + ": " + std::string(field) + ":";
    if (start != start_) {
      end_line();
      out_ << (start_ = start);
    }
    out_ << ' ' << printable(text);
  }

  void end_line() {
    if (!start_.empty()) out_ << '\n';
    start_.clear();
  }

 private:
  std::ostream& out_;
  std::string start_;
};

}  // namespace gpufish
