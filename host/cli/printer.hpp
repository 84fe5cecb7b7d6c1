// Tells the console of a call, as it goes and when it has ended.
#pragma once

#include <ostream>

#include "host/cli/progress.hpp"
#include "host/commands/call.hpp"

namespace gpufish {

struct Console {
  std::ostream& out;
  std::ostream& err;
  bool err_is_terminal = false;
};

class Printer final : public Listener {
 public:
  explicit Printer(const Console& console) : console_(console), bar_(console.err) {}

  bool wants_progress(bool in_lines) override;
  void progress(std::int64_t done, std::int64_t total) override { bar_.update(done, total); }
  void search_progress(double share) override { bar_.update_search(share); }
  void warning(const std::string& message) override;
  void echo(const std::string& text) override { console_.err << text; }
  void news(const std::string& text) override { console_.out << text << std::flush; }

  // Once its files are safely written.
  void print(const CallResult& result);

 private:
  Console console_;
  ProgressBar bar_;
};

// The command that follows the advice, with a line to introduce it; empty if there is none.
std::string advised_command(const std::vector<std::string>& arguments,
                            const std::vector<Setting>& advice);

}  // namespace gpufish
