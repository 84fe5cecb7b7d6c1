#include "warp.hpp"

#include <driver_types.h>

#include <cinttypes>
#include <cstdio>

#include "findings.hpp"
#include "opcode.hpp"

namespace vcard {
namespace {

Extent coordinates(std::uint64_t number, const Extent& extent) {
  return {static_cast<unsigned>(number % extent[0]),
          static_cast<unsigned>(number / extent[0] % extent[1]),
          static_cast<unsigned>(number / extent[0] / extent[1])};
}

// Returns the length of the block's path.
std::uint64_t run_block(Block& block, bool reversed) {
  static auto& warps = *new std::array<Warp, 32>;  // never destroyed: exit handlers may launch
  KernelCounts& counts = block.launch.counts;
  const int count = static_cast<int>(block.launch.thread_count() + kLanes - 1) / kLanes;
  for (int i = 0; i < count; ++i) warps[i].start(block, i);
  for (std::uint64_t path = 0;; ++counts.barriers) {
    block.clock.barrier = ++block.clock.now;
    const Instruction* barrier = nullptr;
    std::uint64_t longest = 0;
    for (int i = 0; i < count; ++i) {
      Warp& warp = warps[reversed ? count - 1 - i : i];
      const std::uint64_t before = warp.executed();
      const Instruction* reached = warp.advance();
      if (i > 0 && reached != barrier) {
        warp.fail(cudaErrorLaunchFailure, "a barrier that not every warp reaches",
                  reached != nullptr ? *reached : *barrier, 0);
      }
      barrier = reached;
      longest = std::max(longest, warp.executed() - before);
      counts.longest_warp = std::max(counts.longest_warp, warp.executed());
    }
    path += longest;
    if (barrier == nullptr) return path;
  }
}

}  // namespace

void run(Launch& launch) {
  static Clock clock;
  static const bool reversed = setting("VCARD_REVERSE") != 0,
                    listed = setting("VCARD_LAUNCHES") != 0;
  const std::uint64_t blocks = std::uint64_t{launch.grid[0]} * launch.grid[1] * launch.grid[2];
  clock.launch = ++clock.now;
  std::uint64_t longest = 0;
  for (std::uint64_t i = 0; i < blocks; ++i) {
    clock.block = ++clock.now;
    Block block{launch, clock, coordinates(reversed ? blocks - 1 - i : i, launch.grid),
                Region(launch.shared_bytes())};
    const std::uint64_t path = run_block(block, reversed);
    launch.counts.block_paths += path;
    longest = std::max(longest, path);
  }
  if (listed) std::fprintf(stderr, "launch %" PRIu64 " %" PRIu64 "\n", blocks, longest);
  ++launch.counts.launches;
  launch.counts.blocks += blocks;
  launch.counts.launch_paths += longest;
}

void Warp::start(Block& block, int number) {
  block_ = &block;
  number_ = number;
  const unsigned left = block.launch.thread_count() - number * kLanes;
  lanes_ = left >= kLanes ? ~Mask{0} : (Mask{1} << left) - 1;
  executed_ = 0;
  paths_.clear();
  frames_.clear();
  for (auto& memory : local_) memory.resize(block.launch.module.local_bytes);
  enter(block.launch.kernel, nullptr, lanes_);
}

const Instruction* Warp::advance() {
  KernelCounts& counts = block_->launch.counts;
  while (true) {
    Path& path = paths_.back();
    if (path.next == path.join) {
      paths_.pop_back();
      continue;
    }
    const Instruction& instruction = code_[path.next++];
    Mask mask = path.mask;
    if (instruction.guard >= 0)
      mask &= instruction.negated ? ~truth(instruction.guard) : truth(instruction.guard);

    ++executed_;
    ++counts.instructions[instruction.unit];
    counts.lanes[instruction.unit] += std::popcount(path.mask);
    counts.one_lane += std::has_single_bit(path.mask);
    if (mask == 0) continue;

    switch (instruction.flow) {
      case Flow::kNext:
        instruction.run(*this, instruction, mask);
        break;
      case Flow::kBranch:
        branch(instruction, mask);
        break;
      case Flow::kCall:
        call(instruction, mask);
        break;
      case Flow::kLeave:
        if (frames_.size() == 1) return nullptr;
        leave();
        break;
      case Flow::kBarrier:
        if (mask == lanes_) return &instruction;
        fail(cudaErrorLaunchFailure, "a barrier that not every lane reaches", instruction,
             std::countr_zero(lanes_ & ~mask));
    }
  }
}

Mask Warp::truth(int predicate) const {
  Mask mask = 0;
  for (int lane = 0; lane < kLanes; ++lane) mask |= Mask(registers_[predicate][lane] & 1) << lane;
  return mask;
}

void Warp::branch(const Instruction& instruction, Mask taken) {
  const Path whole = paths_.back();
  if (taken == whole.mask) {
    paths_.back().next = instruction.target;
    return;
  }
  paths_.back().next = instruction.join;
  if (whole.join == instruction.join) paths_.pop_back();  // or a loop would pile paths up
  paths_.push_back({instruction.target, instruction.join, taken});
  paths_.push_back({whole.next, instruction.join, whole.mask & ~taken});
}

void Warp::call(const Instruction& instruction, Mask mask) {
  const Call& call = frames_.back().function->calls[instruction.target];
  if (call.callee->code.empty() || std::ranges::count(frames_, call.callee, &Frame::function) > 0) {
    fail(cudaErrorLaunchFailure, "an external or recursive call of " + demangle(call.callee->name),
         instruction, std::countr_zero(mask));
  }
  enter(*call.callee, &call, mask);
  pass(call.arguments, call.callee->parameters, mask);
}

void Warp::enter(const Function& function, const Call* call, Mask mask) {
  std::vector<Register>& file = files_[&function];
  if (file.empty()) {
    Register poisoned;
    poisoned.fill(~std::uint64_t{0});
    file.assign(function.registers, poisoned);
    for (const auto& [value, number] : function.constants) file[number].fill(value);
  }
  for_lanes(mask, [&](int lane) {
    for (const auto& [which, number] : function.specials) file[number][lane] = special(which, lane);
    std::byte* memory = local_[lane].data();
    std::fill(memory + function.local_begin, memory + function.local_end, kPoison);
  });
  code_ = function.code.data();
  registers_ = file.data();
  frames_.push_back({&function, registers_, call});
  paths_.push_back({0, -1, mask});
}

void Warp::leave() {
  const Frame& frame = frames_.back();
  pass(frame.function->results, frame.call->results, paths_.back().mask);
  frames_.pop_back();
  paths_.pop_back();
  code_ = frames_.back().function->code.data();
  registers_ = frames_.back().registers;
}

void Warp::pass(const std::vector<Variable>& from, const std::vector<Variable>& to, Mask mask) {
  for (std::size_t i = 0; i < to.size(); ++i) {
    for_lanes(mask, [&](int lane) {
      std::byte* memory = local_[lane].data();
      std::copy_n(memory + from[i].address, to[i].size, memory + to[i].address);
    });
  }
}

std::uint64_t Warp::special(int which, int lane) const {
  const Launch& launch = block_->launch;
  if (which == kDynamicShared) return launch.dynamic_begin();
  if (which == kLaneid) return lane;
  if (which >= kNctaid) return launch.grid[which - kNctaid];
  if (which >= kCtaid) return block_->index[which - kCtaid];
  if (which >= kNtid) return launch.threads[which - kNtid];
  return coordinates(thread(lane), launch.threads)[which];
}

bool Warp::holds_local(std::uint64_t address, std::size_t bytes) const {
  for (const Frame& frame : frames_) {
    for (const Variable& variable : frame.function->locals) {
      const std::uint64_t offset = address - variable.address;
      if (offset < variable.size && bytes <= variable.size - offset) return true;
    }
  }
  return false;
}

std::string Warp::where(const Instruction& instruction, int lane) const {
  std::string text = "\n  at " + std::string(instruction.opcode) + ", PTX line " +
                     std::to_string(instruction.ptx_line);
  const auto& files = block_->launch.module.files;
  if (files.contains(instruction.source_file))
    text +=
        ", " + files.at(instruction.source_file) + ":" + std::to_string(instruction.source_line);
  text +=
      ", thread " + std::to_string(thread(lane)) + " of block " + std::to_string(block_->index[0]);
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame)
    text += "\n  in " + demangle(frame->function->name);
  return text;
}

void Warp::fail(int code, const std::string& what, const Instruction& instruction, int lane) const {
  throw Fault(code, what + where(instruction, lane));
}

}  // namespace vcard
