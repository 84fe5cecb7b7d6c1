#include "host/output/folder.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <random>
#include <set>

#include "host/input/error.hpp"
#include "host/platform/paths.hpp"
#include "host/platform/platform.hpp"

namespace gpufish {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

const fs::path& created(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    refuse_at(name_in_utf8(folder), 0, "cannot write to the output folder: {}", error.message());
  return folder;
}

// New files are written here in full before any old one is touched. Old ones are moved here, and
// moved back if the exchange fails.
class Staging {
 public:
  // Two runs never write to one folder at once. A file system without locks does without.
  explicit Staging(fs::path folder) : folder_(std::move(folder)), lock_(created(folder_), true) {
    if (lock_.state() == platform::Lock::State::kHeld) remove_abandoned();
    std::error_code error;
    do {
      path_ = folder_ / fmt::format(".gpufit-{:06x}", std::random_device{}() >> 8);
    } while (!fs::create_directory(path_, error) && !error);
    if (error)
      refuse_at(name_in_utf8(folder_), 0, "cannot write to the output folder: {}", error.message());
  }
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  ~Staging() {
    std::error_code ignored;
    if (exchanged_ || !holds_old_files(path_)) fs::remove_all(path_, ignored);
  }

  void write(const OutputFile& file) const {
    std::FILE* out = platform::open_to_write(path_ / path_named(file.name)).release();
    const bool written = out != nullptr && std::fwrite(file.content.data(), 1, file.content.size(),
                                                       out) == file.content.size();
    if (out == nullptr || std::fclose(out) != 0 || !written)
      refuse_at(name_in_utf8(folder_ / path_named(file.name)), 0, "cannot write the file: {}",
                last_error());
  }

  // These two only list the moves that `exchange` will make.
  void set_aside(const fs::path& name) {
    const fs::file_status status = fs::symlink_status(folder_ / name);
    if (fs::is_directory(status))
      refuse_at(name_in_utf8(folder_ / name), 0, "a folder is in the way");
    if (fs::exists(status)) moves_.emplace_back(folder_ / name, path_ / name += ".old");
  }
  void publish(const fs::path& name) { moves_.emplace_back(path_ / name, folder_ / name); }

  void exchange(const Mover& mover) {
    const int status = mover ? mover([this] { return make_moves(); }) : make_moves();
    exchanged_ = status == 0 && (moves_.empty() || !fs::exists(moves_.back().first));
    if (exchanged_) return;
    refuse_at(name_in_utf8(folder_), 0, "cannot replace the results: {}{}",
              std::generic_category().message(status == 0 ? EIO : status),
              status == EACCES ? "; close any of them that is open in another program" : "");
  }

 private:
  // All or none. It returns the error number.
  int make_moves() const {
    for (std::size_t done = 0; done < moves_.size(); ++done) {
      std::error_code error;
      fs::rename(moves_[done].first, moves_[done].second, error);
      if (!error) continue;
      for (std::error_code ignored; done-- > 0;)
        fs::rename(moves_[done].second, moves_[done].first, ignored);
      return error.default_error_condition().value();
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
      const std::string name = name_in_utf8(entry.path().filename());
      if (name.size() == 14 && name.starts_with(".gpufit-") && entry.is_directory(ignored) &&
          !holds_old_files(entry))
        fs::remove_all(entry, ignored);
    }
  }

  fs::path folder_;
  platform::Lock lock_;
  fs::path path_;
  std::vector<std::pair<fs::path, fs::path>> moves_;
  bool exchanged_ = false;
};

}  // namespace

void check_writable(const std::string& folder) {
  std::error_code error;
  fs::path nearest = fs::absolute(path_named(folder));
  while (!fs::exists(nearest, error) && nearest.has_relative_path())
    nearest = nearest.parent_path();
  if (!fs::is_directory(nearest, error)) {
    refuse_at(folder, 0, "cannot be the output folder: {} is a file", name_in_utf8(nearest));
  }
  if (!platform::may_write_in(nearest)) {
    refuse_at(folder, 0, "cannot write to the output folder: {}", last_error());
  }
}

void write_files(const std::string& folder, const std::vector<OutputFile>& files,
                 const std::function<std::vector<std::string>()>& stale,
                 const std::vector<std::string>& inputs, const Mover& mover) {
  const auto is_input = [&](const std::string& name) {
    return std::ranges::any_of(inputs, [&](const std::string& input) {
      std::error_code absent;
      return fs::equivalent(path_named(folder) / path_named(name), path_named(input), absent);
    });
  };
  for (const OutputFile& file : files) {
    if (!is_input(file.name)) continue;
    refuse_at(name_in_utf8(path_named(folder) / path_named(file.name)), 0,
              "this input would be overwritten; choose another --out");
  }
  Staging staging(path_named(folder));
  for (const OutputFile& file : files) staging.write(file);
  const std::vector<std::string> earlier = stale();
  std::set<std::string> replaced(earlier.begin(), earlier.end());
  std::erase_if(replaced, is_input);
  for (const OutputFile& file : files) replaced.insert(file.name);
  for (const std::string& name : replaced) staging.set_aside(path_named(name));
  for (const OutputFile& file : files) staging.publish(path_named(file.name));
  staging.exchange(mover);
}

}  // namespace gpufish
