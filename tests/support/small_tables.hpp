// A table file small enough to fit by hand: two years, and ages 2 to 4.
#pragma once

#include <string>

namespace gpufish::test {

inline std::string small_tables() {
  return "2001 2002\n2 4\n0.2\n400\n100 200 300\n4\n1\n2002\n-1\n"
         "100 50 5\n70 30 40\n"
         "0 0 0\n0 20 10 # pooled\n"
         "# tagged in 2001\n0 0 0\n0 20 10\n"
         "# tagged in 2002\n0 0 0\n0 0 0\n"
         "999\n";
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

}  // namespace gpufish::test
