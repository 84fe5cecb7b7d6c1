#include "models/tmb/tape.hpp"

#include <algorithm>
#include <unordered_map>

#include "models/tmb/identities.hpp"
#include "models/tmb/operations.hpp"

namespace gpufish::tmb {
namespace {

constexpr std::string_view kInput = "InvOp";
constexpr std::string_view kConstant = "ConstOp";

template <class List>
const auto& entry_of(const List& list, std::ptrdiff_t place) {
  if (place < 0 || place >= std::ssize(list))
    throw ModelError("it names a value that is not there");
  return list[place];
}

class Playing {
 public:
  Playing(const Tape& tape, Reals inputs) : tape_(tape), inputs_(inputs) {
    values_.reserve(tape.operations.size());
  }

  void take(std::string_view name, const Translation* translation, int count) {
    operands_.clear();
    for (int i = 0; i < count; ++i) operands_.push_back(value(entry_of(tape_.operands, used_++)));
    if (translation == nullptr) {
      values_.push_back(name == kInput ? entry_of(inputs_, entry_of(tape_.inputs, inputs_used_++))
                                       : entry_of(tape_.constants, constants_used_++));
    } else if (translation->operands > 0 && count != translation->operands) {
      throw ModelError("it has " + std::to_string(count) + " operands");
    } else if (name == "DivOp" && !operands_[1].is_constant()) {
      values_.push_back(identities_.simplest(operands_[0] * shared_inverse(operands_[1])));
    } else if (translation->to_one != nullptr) {
      values_.push_back(identities_.simplest(translation->to_one(operands_)));
    } else {
      for (const Real& result : translation->to_many(operands_)) values_.push_back(result);
    }
  }

  const Real& value(int place) const { return entry_of(values_, place); }

 private:
  // Many observations are divided by one sd, and a division costs several multiplications.
  Real shared_inverse(const Real& x) {
    const auto [known, is_new] = inverses_.try_emplace(x.node());
    if (is_new) known->second = 1.0 / Real(x.graph(), x.node());
    return known->second / x.scale();
  }

  const Tape& tape_;
  Reals inputs_;
  Identities identities_;
  Vector values_;
  Vector operands_;
  std::ptrdiff_t used_ = 0;
  std::ptrdiff_t inputs_used_ = 0;
  std::ptrdiff_t constants_used_ = 0;
  std::unordered_map<int, Real> inverses_;  // by node
};

}  // namespace

std::vector<std::string> unknown_operations(const std::vector<std::string>& names) {
  std::vector<std::string> unknown;
  for (const std::string& name : names) {
    if (name != kInput && name != kConstant && translation_of(name) == nullptr)
      unknown.push_back(name);
  }
  return unknown;
}

Vector play(const Tape& tape, const std::vector<std::string>& names, Reals inputs) {
  if (const auto unknown = unknown_operations(names); !unknown.empty())
    throw ModelError("the operation " + unknown[0] + " is unknown");
  std::vector<const Translation*> translations(names.size());
  std::ranges::transform(names, translations.begin(), translation_of);
  Playing playing(tape, inputs);
  for (int step = 0; step < std::ssize(tape.operations); ++step) {
    const std::string& name = entry_of(names, tape.operations[step]);
    try {
      playing.take(name, translations[tape.operations[step]], entry_of(tape.operand_counts, step));
    } catch (const ModelError& error) {
      throw ModelError("step " + std::to_string(step + 1) + " of the tape, " + name +
                       ", cannot be followed: " + error.what());
    }
  }
  Vector outputs;
  for (const int place : tape.outputs) outputs.push_back(playing.value(place));
  return outputs;
}

}  // namespace gpufish::tmb
