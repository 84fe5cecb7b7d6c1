#include "host/output/folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "host/input/error.hpp"

namespace gpufish {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

// Ctrl-C and the like wait until the folder is in order.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t held;
    sigemptyset(&held);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) sigaddset(&held, signal);
    pthread_sigmask(SIG_BLOCK, &held, &before_);
  }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

// New files are written here in full before any old one is touched. Old ones are moved here, and
// moved back if the exchange fails.
class Staging {
 public:
  explicit Staging(fs::path folder) : folder_(std::move(folder)) {
    std::error_code error;
    fs::create_directories(folder_, error);
    std::string name = (folder_ / ".gpufit-XXXXXX").string();
    if (error || mkdtemp(name.data()) == nullptr) {
      refuse_at(folder_.string(), 0, "cannot write to the output folder: {}",
                error ? error.message() : last_error());
    }
    path_ = name;
  }
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  ~Staging() {
    bool restored = true;
    for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
      restored = std::rename(move->second.c_str(), move->first.c_str()) == 0 && restored;
    }
    std::error_code ignored;
    if (restored) fs::remove_all(path_, ignored);
  }

  void write(const OutputFile& file) const {
    std::FILE* out = std::fopen((path_ / file.name).c_str(), "wb");
    const bool written = out != nullptr && std::fwrite(file.content.data(), 1, file.content.size(),
                                                       out) == file.content.size();
    if (out == nullptr || std::fclose(out) != 0 || !written) fail(file.name);
  }

  void set_aside(const std::string& name) {
    const fs::file_status status = fs::symlink_status(folder_ / name);
    if (fs::is_directory(status)) refuse_at((folder_ / name).string(), 0, "a folder is in the way");
    if (fs::exists(status)) move(folder_ / name, path_ / (name + ".old"), name);
  }
  void publish(const std::string& name) { move(path_ / name, folder_ / name, name); }
  void keep() { moves_.clear(); }

 private:
  void move(const fs::path& from, const fs::path& to, const std::string& name) {
    if (std::rename(from.c_str(), to.c_str()) != 0) fail(name);
    moves_.emplace_back(from, to);
  }
  [[noreturn]] void fail(const std::string& name) const {
    const std::string cause = last_error();
    refuse_at((folder_ / name).string(), 0, "cannot write the file: {}", cause);
  }

  fs::path folder_;
  fs::path path_;
  std::vector<std::pair<fs::path, fs::path>> moves_;
};

}  // namespace

void check_writable(const std::string& folder) {
  std::error_code error;
  fs::path nearest = fs::absolute(folder);
  while (!fs::exists(nearest, error) && nearest.has_relative_path())
    nearest = nearest.parent_path();
  if (!fs::is_directory(nearest, error)) {
    refuse_at(folder, 0, "cannot be the output folder: {} is a file", nearest.string());
  }
  if (access(nearest.c_str(), W_OK | X_OK) != 0) {
    refuse_at(folder, 0, "cannot write to the output folder: {}", last_error());
  }
}

void write_files(const std::string& folder, const std::vector<OutputFile>& files,
                 const std::vector<std::string>& stale, const std::vector<std::string>& inputs) {
  const auto is_input = [&](const std::string& name) {
    return std::ranges::any_of(inputs, [&](const std::string& input) {
      std::error_code absent;
      return fs::equivalent(fs::path(folder) / name, input, absent);
    });
  };
  for (const OutputFile& file : files) {
    if (!is_input(file.name)) continue;
    refuse_at((fs::path(folder) / file.name).string(), 0,
              "this input would be overwritten; choose another --out");
  }
  const SignalsHeld held;
  Staging staging(folder);
  for (const OutputFile& file : files) staging.write(file);
  for (const std::string& name : stale) {
    if (!is_input(name)) staging.set_aside(name);
  }
  for (const OutputFile& file : files) staging.set_aside(file.name);
  for (const OutputFile& file : files) staging.publish(file.name);
  staging.keep();
}

}  // namespace gpufish
