#include "host/output/journal.hpp"

#include <xxhash.h>

#include <cerrno>
#include <filesystem>

#include "host/input/error.hpp"
#include "host/platform/paths.hpp"

namespace gpufish {
namespace {

constexpr std::int64_t kWord = sizeof(std::uint64_t);

std::string entry_of(const std::vector<double>& values, std::uint64_t number) {
  const auto bytes = [](const auto* first, std::size_t count) {
    return std::string(reinterpret_cast<const char*>(first), count * sizeof(*first));
  };
  const std::string body = bytes(values.data(), values.size());
  const std::uint64_t count = values.size();
  const std::uint64_t checksum = XXH64(body.data(), body.size(), number);
  return bytes(&count, 1) + body + bytes(&checksum, 1);
}

}  // namespace

Journal::Journal(std::string folder, const std::string& command, const std::string& identity,
                 std::chrono::milliseconds delay)
    : folder_(std::move(folder)),
      path_(fmt::format("{}/{}-{:016x}.checkpoint", folder_, command,
                        XXH64(identity.data(), identity.size(), 0))),
      first_write_(Clock::now() + delay),
      command_(command) {
  open_file(delay.count() == 0);
}

Journal::~Journal() {
  if (!file_.is_open()) return;
  file_.close();
  std::error_code ignored;
  if (std::filesystem::is_empty(path_named(path_), ignored))
    std::filesystem::remove(path_named(path_), ignored);
}

void Journal::open_file(bool creates) {
  const std::filesystem::path path = path_named(path_);
  if (std::error_code left_to_open; creates) {
    std::filesystem::create_directories(path_named(folder_), left_to_open);
    std::ofstream(path, std::ios::app).close();
  }
  file_.open(path, std::ios::in | std::ios::out | std::ios::binary);
  if (!file_.is_open() && creates) fail();
  if (!file_.is_open()) return;
  is_taken_ = lock_.emplace(path, false).state() == platform::Lock::State::kTakenByAnother;
  if (is_taken_) file_.close();
}

// Windows cannot remove a file that is open.
void Journal::remove() {
  if (part_) read_in_parts_ += part_->entries_read_;
  part_.reset();
  if (file_.is_open()) part_paths_.push_back(path_);
  file_.close();
  std::error_code ignored;
  for (const std::string& path : part_paths_) std::filesystem::remove(path_named(path), ignored);
}

Journal* Journal::next_part() {
  if (part_) read_in_parts_ += part_->entries_read_;
  const std::string name = name_in_utf8(path_named(path_).filename());
  part_ =
      std::make_unique<Journal>(folder_, command_, fmt::format("{} {}", name, part_paths_.size()));
  part_->first_write_ = first_write_;
  part_paths_.push_back(part_->path_);
  return part_.get();
}

void Journal::fail() const {
  const std::string cause = std::generic_category().message(errno);
  refuse_at(path_, 0, "cannot write the checkpoint: {}", cause);
}

std::optional<std::vector<double>> Journal::read() {
  std::uint64_t count = 0;
  const auto take = [&](void* to, std::size_t size) {
    return file_.seekg(end_)
        .read(static_cast<char*>(to), static_cast<std::streamsize>(size))
        .good();
  };
  if (!file_.is_open() || entries_ != static_cast<std::uint64_t>(entries_read_) ||
      !take(&count, kWord) ||
      count > static_cast<std::uint64_t>(file_.seekg(0, std::ios::end).tellg() / kWord))
    return {};
  std::string stored((count + 2) * kWord, '\0');
  if (!take(stored.data(), stored.size())) return {};
  std::vector<double> values(count);
  stored.copy(reinterpret_cast<char*>(values.data()), count * kWord, kWord);
  if (stored != entry_of(values, entries_)) return {};
  end_ += std::ssize(stored);
  ++entries_;
  ++entries_read_;
  return values;
}

void Journal::append(const std::vector<double>& entry) {
  const std::lock_guard lock(mutex_);
  if (is_taken_) return;
  waiting_ += entry_of(entry, entries_++);
  if (Clock::now() < first_write_) return;
  if (!file_.is_open()) open_file(true);
  file_.clear();  // of the last read, which met the end
  if (!is_taken_ && !file_.seekp(end_).write(waiting_.data(), std::ssize(waiting_)).flush()) fail();
  end_ += std::ssize(waiting_);
  waiting_.clear();
}

}  // namespace gpufish
