// A fault in the user's files or call, as opposed to a bug.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>

namespace gpufish {

class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A fault in one row of a table, after which the next can still be read.
class RowFault : public InputError {
 public:
  RowFault(const std::string& message, std::string_view its_kind)
      : InputError(message), kind(its_kind) {}

  std::string_view kind;  // a literal
};

// As "chub.dat:41", or just the file if the line is 0.
inline std::string place_name(std::string_view file, int line) {
  return line > 0 ? fmt::format("{}:{}", file, line) : std::string(file);
}

// Never inlined, or each flattened reader would get its own copy of fmt.
template <class... Arguments>
[[noreturn, gnu::noinline]] void refuse_at(std::string_view file, int line,
                                           fmt::format_string<Arguments...> cause,
                                           Arguments&&... arguments) {
  throw InputError(place_name(file, line) + ": " +
                   fmt::format(cause, std::forward<Arguments>(arguments)...));
}

template <class... Arguments>
[[noreturn, gnu::noinline]] void refuse_row(std::string_view kind, std::string_view file, int line,
                                            fmt::format_string<Arguments...> cause,
                                            Arguments&&... arguments) {
  throw RowFault(
      place_name(file, line) + ": " + fmt::format(cause, std::forward<Arguments>(arguments)...),
      kind);
}

}  // namespace gpufish
