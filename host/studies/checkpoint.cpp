#include "host/studies/checkpoint.hpp"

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

std::string entry_of(const std::vector<TrialResult>& block, std::uint64_t number) {
  const auto bytes = [](const auto* values, std::size_t count) {
    return std::string(reinterpret_cast<const char*>(values), count * sizeof(*values));
  };
  const std::string body = bytes(block.data(), block.size());
  const std::uint64_t doubles = body.size() / sizeof(double);
  const std::uint64_t checksum = XXH64(body.data(), body.size(), number);
  return bytes(&doubles, 1) + body + bytes(&checksum, 1);
}

}  // namespace

Checkpoint::Checkpoint(const std::string& folder, const std::string& identity)
    : path_(fmt::format("{}/sweep-{:016x}.checkpoint", folder,
                        XXH64(identity.data(), identity.size(), 0))) {
  std::error_code left_to_open;
  std::filesystem::create_directories(folder, left_to_open);
  file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file_ < 0) fail();
  // Some cluster file systems have no locks, which is no reason to stop.
  if (flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(file_);
    refuse_at(path_, 0, "this sweep is already running");
  }
}

Checkpoint::~Checkpoint() {
  if (entries_ == 0 && lseek(file_, 0, SEEK_END) == 0) remove();
  close(file_);
}

void Checkpoint::remove() { unlink(path_.c_str()); }

void Checkpoint::fail() const {
  const std::string cause = std::generic_category().message(errno);
  refuse_at(path_, 0, "cannot write the sweep's checkpoint: {}", cause);
}

bool Checkpoint::read_entry(std::vector<TrialResult>& block) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  std::string stored(2 * kWord + block.size() * sizeof(TrialResult), '\0');
  if (pread(file_, stored.data(), stored.size(), end_) != std::ssize(stored)) return false;
  stored.copy(reinterpret_cast<char*>(block.data()), stored.size() - 2 * kWord, kWord);
  if (stored != entry_of(block, entries_)) return false;
  end_ += std::ssize(stored);
  return true;
}

void Checkpoint::append(const std::vector<TrialResult>& block) {
  const std::string entry = entry_of(block, entries_);
  for (std::span rest(entry); !rest.empty();) {
    const auto written = pwrite(file_, rest.data(), rest.size(), end_);
    if (written <= 0) fail();
    end_ += written;
    rest = rest.subspan(written);
  }
}

std::vector<TrialResult> Checkpoint::next(
    std::size_t size, const std::function<std::vector<TrialResult>()>& compute) {
  std::vector<TrialResult> block(size);
  if (read_entry(block)) {
    ++resumed_;
  } else {
    block = compute();
    append(block);
  }
  ++entries_;
  return block;
}

}  // namespace gpufish
