#include "host/families/tmb/job.hpp"

#include <nlohmann/json.hpp>

#include <bit>
#include <cstring>
#include <utility>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish::tmb {
namespace {

constexpr std::string_view kJobFormat = "1";
static_assert(std::endian::native == std::endian::little && sizeof(int) == 4);

void require(bool holds, const char* otherwise) {
  if (!holds) throw std::invalid_argument(otherwise);
}

// Two lines of text, and then arrays, each after its length.
class JobBytes {
 public:
  explicit JobBytes(std::string_view bytes) : rest_(bytes) {}

  std::string_view line() {
    const std::string_view text = take(rest_.find('\n'));
    take(1);
    return text;
  }

  template <class T>
  std::vector<T> array() {
    std::uint32_t length = 0;
    std::memcpy(&length, take(sizeof length).data(), sizeof length);
    const std::string_view bytes = take(length * sizeof(T));
    std::vector<T> values(length);
    if (length > 0) std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
  }
  std::vector<double> numbers(std::size_t count) {
    std::vector<double> values = array<double>();
    require(values.size() == count, "an array has the wrong length");
    return values;
  }
  std::vector<int> places(std::ptrdiff_t lowest, std::ptrdiff_t end) {
    std::vector<int> values = array<int>();
    require(std::ranges::all_of(values, [&](int x) { return x >= lowest && x < end; }),
            "an array names a value that is not there");
    return values;
  }
  Tape tape() {
    return {array<int>(), array<int>(), array<int>(), array<double>(), array<int>(), array<int>()};
  }
  bool has_ended() const { return rest_.empty(); }

 private:
  std::string_view take(std::size_t count) {
    require(count <= rest_.size(), "it is cut short");
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  std::string_view rest_;
};

// From runs of one name. A name that has several values numbers them from 1.
std::vector<Parameter> named_by(const nlohmann::json& runs, std::size_t count) {
  std::vector<Parameter> all;
  std::map<std::string, int> seen;
  for (const nlohmann::json& run : runs) {
    const std::string name = run.at("name");
    require(!name.empty() && name.size() < 256 && name != kJointObjective, "a name is not allowed");
    require(run.at("count").is_number_unsigned() && run.at("count") <= count - all.size(),
            "there are more names than values");
    for (std::size_t i = 0; i < run.at("count"); ++i) {
      all.push_back({{name, std::to_string(++seen[name]), false}});
      all.back().random = run.value("random", false);
    }
  }
  require(all.size() == count, "there are more values than names");
  for (Parameter& each : all) {
    if (seen[each.name] == 1) each.index.clear();
  }
  return all;
}

std::vector<Parameter> read_parameters(const nlohmann::json& runs, JobBytes& bytes) {
  const std::vector<double> starts = bytes.array<double>();
  std::vector<Parameter> all = named_by(runs, starts.size());
  const std::vector<double> lowest = bytes.numbers(all.size());
  const std::vector<double> highest = bytes.numbers(all.size());
  const std::vector<double> scales = bytes.numbers(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    require(std::isfinite(starts[i] + scales[i]) && scales[i] > 0.0 && lowest[i] <= starts[i] &&
                starts[i] <= highest[i] && lowest[i] < highest[i],
            "a parameter's start, bounds and scale do not agree");
    all[i].start = starts[i];
    all[i].lowest = lowest[i];
    all[i].highest = highest[i];
    all[i].scale = scales[i];
  }
  return all;
}

void read_sets(JobBytes& bytes, Job& job) {
  DataSets& sets = *job.sets;
  const auto n = std::ssize(job.parameters);
  sets.objectives = bytes.array<double>();
  require(std::ssize(sets.objectives) <= limits::kReplicates, "it has too many data sets");
  sets.count = static_cast<int>(sets.objectives.size());
  sets.values = bytes.numbers(sets.count * job.data.size());
  sets.truth = bytes.numbers(n);
  sets.stated = bytes.places(0, n + std::ssize(job.reported));
  sets.stated_values = bytes.numbers(sets.count * sets.stated.size());
  sets.unknown = bytes.places(0, n);
}

Job job_of(JobBytes& bytes) {
  const nlohmann::json header = nlohmann::json::parse(bytes.line());
  Job job{header.at("model"), header.at("recorded_by"), header.at("operations")};
  header.at("redrawn").get_to(job.redrawn);
  header.at("simulated").get_to(job.sets->are_simulated);
  job.parameters = read_parameters(header.at("parameters"), bytes);
  job.data = bytes.array<double>();
  job.objective = bytes.tape();
  require(job.objective.outputs.size() == 1, "it must have one objective");
  job.report = bytes.tape();
  for (const Quantity& each : named_by(header.at("reported"), job.report.outputs.size()))
    job.reported.push_back(each);
  read_sets(bytes, job);
  for (const int set : bytes.places(-1, job.sets->count)) {
    job.witnesses.push_back(
        {set, bytes.numbers(job.parameters.size()), bytes.numbers(job.reported.size() + 1)});
  }
  require(!job.witnesses.empty(), "it has none of the model's own values");
  require(bytes.has_ended(), "there are bytes after its end");
  return job;
}

}  // namespace

Job read_job(const TextFile& file) {
  if (!file.is_job())
    refuse_at(file.name, 1, "this is not a job that gpufit_tmb(..., export = FILE) saved in R");
  JobBytes bytes(file.text);
  const auto damaged = [&](const std::exception& error) {
    refuse_at(file.name, 0, "the job is damaged, so export it again ({})", printable(error.what()));
  };
  try {
    const std::string format(bytes.line().substr(kJobMark.size()));
    if (format != kJobFormat)
      refuse_at(file.name, 1, "its format is {}, which needs a later gpufit", shown(format));
    return job_of(bytes);
  } catch (const std::invalid_argument& error) {
    damaged(error);
  } catch (const nlohmann::json::exception& error) {
    damaged(error);
  }
  return {};
}

void state_job(const Job& job, Model& model) {
  Vector inputs;
  for (const Parameter& each : job.parameters) inputs.push_back(model.parameter(each));
  for (const Real& datum : model.data(job.data)) inputs.push_back(datum);
  const Real objective = play(job.objective, job.operations, inputs)[0];
  model.loss() += objective;
  const Vector reported = play(job.report, job.operations, inputs);
  for (std::size_t i = 0; i < reported.size(); ++i) model.output(job.reported[i], reported[i]);
  model.output({std::string(kJointObjective), "", false}, held_constant(objective));
}

}  // namespace gpufish::tmb
