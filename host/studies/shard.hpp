// One part of a fit's replicates or a study's trials, with all that is needed to sum up the whole.
// Merging reads no data and fits nothing, so it gives the same result on any machine.
#pragma once

#include "host/results/run_record.hpp"
#include "host/studies/performance.hpp"
#include "host/studies/trials.hpp"

namespace gpufish {

// A run as it stood before it summed anything up.
struct RunState {
  RunRecord record;
  std::string summary;
  std::vector<OutputFile> files;
};

struct DesignTrials {
  std::vector<std::string> labels;  // its values in the grid
  std::vector<Quantity> scored;
  int main = 0;                      // among those
  std::vector<TrialResult> results;  // [trial][scored]
};

struct Shard {
  Part part;
  RunState state;  // only the first part keeps the files

  // Of a fit. The problem has only its quantities, headline and advice.
  Problem problem;
  Fit base;  // only its values and variances; format 1 lacks those
  std::vector<std::pair<std::string, double>> known_alive;  // by output
  ReplicatePlan plan;
  Replicates replicates;  // not yet settled

  // Of a sweep.
  std::vector<std::string> columns;
  std::vector<DesignTrials> designs;

  // Of management trials.
  std::vector<RuleTrials> managed;
};

inline constexpr std::string_view kShardFile = "shard.cbor";

// docs/clusters.md gives the format.
std::string shard_bytes(const Shard& shard);
Shard read_shard(const std::string& folder);

// The whole, from folders in any order. It refuses parts that are missing, repeated or unlike.
Shard join_shards(const std::vector<std::string>& folders);

}  // namespace gpufish
