// Shows the values of ADMB files as they are read, with a line for each field and line of the file.
#pragma once

#include <string>

#include "host/commands/call.hpp"
#include "host/input/text.hpp"

namespace gpufish {

class Echo {
 public:
  explicit Echo(Listener& listener) : listener_(listener) {}
  Echo(const Echo&) = delete;
  Echo& operator=(const Echo&) = delete;
  ~Echo() { end_line(); }

  void show(const std::string& place, std::string_view field, std::string_view text) {
    const std::string start = place + ": " + std::string(field) + ":";
    if (start != start_) {
      end_line();
      listener_.echo(start_ = start);
    }
    listener_.echo(" " + printable(text));
  }

  void end_line() {
    if (!start_.empty()) listener_.echo("\n");
    start_.clear();
  }

 private:
  Listener& listener_;
  std::string start_;
};

}  // namespace gpufish
