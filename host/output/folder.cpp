#include "host/output/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <set>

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

// Two runs never write to one folder at once. A file system without locks does without.
class FolderLock {
 public:
  explicit FolderLock(const fs::path& folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error)
      refuse_at(folder.string(), 0, "cannot write to the output folder: {}", error.message());
    handle_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    held_ = flock(handle_, LOCK_EX) == 0;
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() { close(handle_); }

  bool held() const { return held_; }

 private:
  int handle_ = -1;
  bool held_ = false;
};

// New files are written here in full before any old one is touched. Old ones are moved here, and
// moved back if the exchange fails.
class Staging {
 public:
  explicit Staging(fs::path folder) : folder_(std::move(folder)), lock_(folder_) {
    if (lock_.held()) remove_abandoned();
    std::string name = (folder_ / ".gpufit-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr)
      refuse_at(folder_.string(), 0, "cannot write to the output folder: {}", last_error());
    path_ = name;
  }
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  ~Staging() {
    std::error_code ignored;
    if (exchanged_ || !holds_old_files(path_)) fs::remove_all(path_, ignored);
  }

  void write(const OutputFile& file) const {
    std::FILE* out = std::fopen((path_ / file.name).c_str(), "wb");
    const bool written = out != nullptr && std::fwrite(file.content.data(), 1, file.content.size(),
                                                       out) == file.content.size();
    if (out == nullptr || std::fclose(out) != 0 || !written)
      refuse_at((folder_ / file.name).string(), 0, "cannot write the file: {}", last_error());
  }

  // These two only list the moves that `exchange` will make.
  void set_aside(const std::string& name) {
    const fs::file_status status = fs::symlink_status(folder_ / name);
    if (fs::is_directory(status)) refuse_at((folder_ / name).string(), 0, "a folder is in the way");
    if (fs::exists(status)) moves_.emplace_back(folder_ / name, path_ / (name + ".old"));
  }
  void publish(const std::string& name) { moves_.emplace_back(path_ / name, folder_ / name); }

  // A process of its own makes the moves, so that a kill of this one cannot stop them halfway.
  void exchange() {
    const pid_t helper = fork();
    if (helper == 0) {
      setsid();
      _exit(make_moves());
    }
    int status = 0;
    const bool heard = helper > 0 && waitpid(helper, &status, 0) == helper;
    if (helper < 0) status = make_moves();
    if (heard) status = WIFEXITED(status) ? WEXITSTATUS(status) : EINTR;
    exchanged_ = status == 0 && (moves_.empty() || !fs::exists(moves_.back().first));
    if (exchanged_) return;
    refuse_at(folder_.string(), 0, "cannot replace the results: {}",
              std::generic_category().message(status == 0 ? EIO : status));
  }

 private:
  // All or none. It returns the error number.
  int make_moves() const {
    for (std::size_t done = 0; done < moves_.size(); ++done) {
      if (std::rename(moves_[done].first.c_str(), moves_[done].second.c_str()) == 0) continue;
      const int error = errno;
      while (done-- > 0)
        static_cast<void>(std::rename(moves_[done].second.c_str(), moves_[done].first.c_str()));
      return error;
    }
    return 0;
  }

  // Old files beside new ones mean a broken exchange, and may be the earlier results' only copy.
  static bool holds_old_files(const fs::path& staging) {
    std::array<bool, 2> kinds{};
    std::error_code error;
    for (fs::directory_iterator entry(staging, error); !error && entry != fs::end(entry);
         entry.increment(error))
      kinds[entry->path().extension() == ".old" ? 1 : 0] = true;
    return kinds[0] && kinds[1];
  }

  // Removes the staging folders that killed runs have left.
  void remove_abandoned() const {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_, ignored)) {
      const std::string name = entry.path().filename().string();
      if (name.size() == 14 && name.starts_with(".gpufit-") && entry.is_directory(ignored) &&
          !holds_old_files(entry))
        fs::remove_all(entry, ignored);
    }
  }

  fs::path folder_;
  FolderLock lock_;
  fs::path path_;
  std::vector<std::pair<fs::path, fs::path>> moves_;
  bool exchanged_ = false;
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
                 const std::function<std::vector<std::string>()>& stale,
                 const std::vector<std::string>& inputs) {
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
  const std::vector<std::string> earlier = stale();
  std::set<std::string> replaced(earlier.begin(), earlier.end());
  std::erase_if(replaced, is_input);
  for (const OutputFile& file : files) replaced.insert(file.name);
  for (const std::string& name : replaced) staging.set_aside(name);
  for (const OutputFile& file : files) staging.publish(file.name);
  staging.exchange();
}

}  // namespace gpufish
