// libFuzzer targets for the readers; FUZZ_TARGET chooses one. Refusing input is all that a reader
// may do wrong with it. Where a target reads two files, a form feed separates them.
#include <zip.h>

#include <cstdlib>

#include "host/families/asmr/ageing.hpp"
#include "host/families/asmr/par_file.hpp"
#include "host/families/asmr/table_file.hpp"
#include "host/families/growth/increments.hpp"
#include "host/families/lsmr/controls.hpp"
#include "host/families/lsmr/data_file.hpp"
#include "host/families/lsmr/par_file.hpp"
#include "host/families/petersen/periods.hpp"
#include "host/families/pin_file.hpp"
#include "host/families/sablefish/controls.hpp"
#include "host/families/sablefish/data.hpp"
#include "host/families/sca/controls.hpp"
#include "host/families/sca/layout.hpp"
#include "host/families/sca/par_file.hpp"
#include "host/families/tmb/job.hpp"
#include "host/input/error.hpp"
#include "host/input/mark_file.hpp"
#include "host/input/size_transitions.hpp"
#include "host/input/species.hpp"
#include "host/input/workbook.hpp"
#include "models/tape/graph.hpp"

namespace gpufish {
namespace {

using Reader = std::function<void(const TextFile&, const TextFile&)>;

// With every option that lets more rows through.
TextFile leniently(TextFile file) {
  auto reading = std::make_shared<Reading>();
  reading->missing = {"-9", "999"};
  reading->skip_bad_rows = true;
  reading->first_year = 2001;
  if (file.text.find("site") != std::string::npos) reading->keep = {{"site", {"a", "1"}}};
  file.reading = reading;
  return file;
}

void pooled_in(const TextFile& file) {
  const Records records = read_records(file, false, 4, kUsualMinLength);
  pooled_species(records, records.captures);
  growth::all_increments_of(records.captures, file, 4, nullptr);
}

void pair_up(const TextFile& file) {
  if (!has_a_row_a_recapture(file, open_records(file))) return;
  const Pairs pairs = read_pairs(file, 1);
  growth::all_increments_of(pairs.records.captures, file, 1, &pairs);
}

std::vector<Reader> table_readers() {
  return {[](const TextFile& file, const TextFile&) {
            growth::increments_of(read_records(file, is_records(file)).captures, file, 4);
          },
          [](const TextFile& file, const TextFile&) { pooled_in(leniently(file)); },
          [](const TextFile& file, const TextFile&) { pair_up(file); },
          [](const TextFile& file, const TextFile&) { pair_up(leniently(file)); },
          [](const TextFile& file, const TextFile&) {
            Options options;
            asmr::read_key_file(file, asmr::read_biology(options));
          },
          [](const TextFile& file, const TextFile&) { sablefish::read_abundances(file); },
          [](const TextFile& file, const TextFile&) {
            read_mark_file(file, is_mark_file(file) ? 0 : 1);
          },
          [](const TextFile& file, const TextFile& landings) {
            auto experiments = petersen::read_tallies(file);
            if (!landings.text.empty()) petersen::read_landings(landings, experiments);
            for (const auto& each : experiments) petersen::stratify(each, {}, file.name);
          }};
}

std::vector<Reader> tagging_readers() {
  return {[](const TextFile& file, const TextFile& scenario) {
            asmr::TableFile tables = asmr::read_table_file(file, !asmr::is_run_file(file));
            asmr::read_scenario_file(scenario, true, tables);
          },
          [](const TextFile& file, const TextFile&) { lsmr::read_data_file(file, "stepwise"); },
          [](const TextFile& file, const TextFile&) { lsmr::read_controls(file, 1); },
          [](const TextFile& file, const TextFile&) {
            std::vector<Parameter> parameters{{{"a", "1"}}, {{"b", "", true, 0, 1}}, {{"a", "2"}}};
            const std::vector<Statement::Declared> declared{
                {{{"eps", "1"}}, true}, {{{"log_f1", "1"}}, true}, {{{"q_step2", "1"}}, true}};
            const ParFile par(file);
            asmr::asmr_starts(par, declared);
            lsmr::lsmr_starts(par, declared);
            sca::amak_starts(par, declared);
            set_starts(par, parameters);
          },
          [](const TextFile& file, const TextFile&) { read_size_transitions(file); },
          [](const TextFile& file, const TextFile&) {
            std::vector<std::string> warnings;
            growth::read_increments(file, warnings);
          }};
}

std::vector<Reader> stock_readers() {
  return {[](const TextFile& file, const TextFile& controls) {
            std::vector<std::string> warnings;
            sca::refuse_joint_model(controls);
            sca::Data data = sca::read_data(file, warnings);
            Options options;
            data.edition = sca::choose_edition(options, controls, data);
            const sca::Controls read = sca::read_controls(controls, data, warnings);
            read.peeled(read.peel, data.peeled(read.peel));
          },
          [](const TextFile& file, const TextFile&) { sablefish::read_data(file); },
          [](const TextFile& file, const TextFile&) { sablefish::read_controls(file); }};
}

// Its tapes are recorded too, since only that checks the places inside them.
void read_and_record_job(const TextFile& file, const TextFile& /*unused*/) {
  const tmb::Job job = tmb::read_job(file);
  tape::Graph graph;
  Model model = Model::recording(graph, {});
  try {
    tmb::state_job(job, model);
  } catch (const ModelError& error) {
    throw InputError(error.what());
  } catch (const tape::TooLarge& error) {
    throw InputError(error.what());
  }
}

std::vector<Reader> chosen_readers() {
  const char* name = std::getenv("FUZZ_TARGET");
  const std::string target = name == nullptr ? "tables" : name;
  if (target == "jobs") return {read_and_record_job};
  if (target == "tagging") return tagging_readers();
  return target == "stocks" ? stock_readers() : table_readers();
}

// Empty unless `bytes` are an archive.
std::string with_a_changed_part(const std::string& bytes, unsigned which,
                                std::size_t (*mutate)(std::uint8_t*, std::size_t, std::size_t)) {
  if (!is_workbook(bytes)) return {};
  // libzip frees the old bytes when it rewrites an archive.
  void* copy = std::malloc(bytes.size());
  bytes.copy(static_cast<char*>(copy), bytes.size());
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> source(
      zip_source_buffer_create(copy, bytes.size(), 1, nullptr), &zip_source_free);
  zip_t* archive = zip_open_from_source(source.get(), 0, nullptr);
  if (archive == nullptr) return {};
  zip_source_keep(source.get());
  const auto index = which % std::max<zip_int64_t>(1, zip_get_num_entries(archive, 0));
  std::vector<std::uint8_t> part(2048);
  zip_file_t* file = zip_fopen_index(archive, index, 0);
  const zip_int64_t size = file == nullptr ? 0 : zip_fread(file, part.data(), part.size());
  if (file != nullptr) zip_fclose(file);
  if (size > 0) {
    zip_source_t* changed =
        zip_source_buffer(archive, part.data(), mutate(part.data(), size, part.size()), 0);
    if (zip_file_replace(archive, index, changed, 0) != 0) zip_source_free(changed);
  }
  if (zip_close(archive) != 0) zip_discard(archive);
  std::string result(2 * bytes.size() + part.size(), '\0');
  if (zip_source_open(source.get()) != 0) return {};
  result.resize(
      std::max<zip_int64_t>(0, zip_source_read(source.get(), result.data(), result.size())));
  zip_source_close(source.get());
  return result;
}

void read_with_each(const std::string& bytes) {
  static const std::vector<Reader> readers = chosen_readers();
  const std::size_t split = bytes.starts_with("PK") || bytes.starts_with(kJobMark)
                                ? bytes.size()
                                : std::min(bytes.find('\f'), bytes.size());
  const TextFile first = text_file("first", bytes.substr(0, split));
  const TextFile second = text_file("second", bytes.substr(split));
  for (const Reader& read : readers) {
    try {
      read(first, second);
    } catch (const InputError&) {
      continue;
    }
  }
}

}  // namespace
}  // namespace gpufish

// A changed byte only breaks a workbook's checksum, so the parts of one are changed instead.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  const std::string changed =
      seed % 8 == 0 ? ""
                    : gpufish::with_a_changed_part({data, data + size}, seed / 8, LLVMFuzzerMutate);
  if (changed.empty() || changed.size() > most) return LLVMFuzzerMutate(data, size, most);
  std::ranges::copy(changed, data);
  return changed.size();
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    gpufish::read_with_each({data, data + size});
  } catch (const gpufish::InputError&) {
    return 0;
  }
  return 0;
}
