#include "host/output/journal.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <xxhash.h>

#include <cerrno>
#include <filesystem>
#include <span>

#include "host/input/error.hpp"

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
  if (file_ < 0) return;
  if (lseek(file_, 0, SEEK_END) == 0) unlink(path_.c_str());
  close(file_);
}

void Journal::open_file(bool creates) {
  std::error_code left_to_open;
  if (creates) std::filesystem::create_directories(folder_, left_to_open);
  file_ = open(path_.c_str(), O_RDWR | O_CLOEXEC | (creates ? O_CREAT : 0), 0666);
  if (file_ < 0 && creates) fail();
  // Some cluster file systems have no locks, which is no reason to stop.
  if (file_ < 0 || flock(file_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(file_);
  file_ = -1;
  is_taken_ = true;
}

void Journal::remove() {
  if (file_ >= 0) unlink(path_.c_str());
  for (const std::string& path : part_paths_) unlink(path.c_str());
}

Journal* Journal::next_part() {
  if (part_) read_in_parts_ += part_->entries_read_;
  const std::string name = std::filesystem::path(path_).filename();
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
  if (file_ < 0 || entries_ != static_cast<std::uint64_t>(entries_read_) ||
      pread(file_, &count, kWord, end_) != kWord ||
      count > static_cast<std::uint64_t>(lseek(file_, 0, SEEK_END) / kWord))
    return {};
  std::string stored((count + 2) * kWord, '\0');
  if (pread(file_, stored.data(), stored.size(), end_) != std::ssize(stored)) return {};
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
  if (file_ < 0) open_file(true);
  for (std::span rest(waiting_); !rest.empty() && !is_taken_;) {
    const auto written = pwrite(file_, rest.data(), rest.size(), end_);
    if (written <= 0) fail();
    end_ += written;
    rest = rest.subspan(written);
  }
  waiting_.clear();
}

}  // namespace gpufish
