// What a model family gives the commands. Studies are written against this and Problem alone.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "host/checks/coverage.hpp"
#include "host/checks/known_alive.hpp"
#include "host/engine/problem.hpp"
#include "host/families/par_file.hpp"
#include "host/families/stock_model.hpp"
#include "host/input/error.hpp"
#include "host/input/files.hpp"
#include "host/input/options.hpp"
#include "host/input/scenario.hpp"
#include "host/output/folder.hpp"
#include "host/report/captions.hpp"
#include "host/results/verdict.hpp"
#include "host/simulation/design.hpp"

namespace gpufish {

// The part of the data that a fit sees.
struct Selection {
  std::optional<int> last_year;
  std::optional<Scenario> scenario;
  std::string freed;  // a setting to treat as a parameter with no prior, if the model can
  bool for_populations = false;    // whether population replicates will give the estimates
  bool standard_errors = true;     // without them, a family may give its outputs as figures
  bool describes_records = false;  // whether DataNotes::files are wanted
};

// What there is to say about the data of a selection.
struct DataNotes {
  std::vector<std::string> lines;
  std::vector<std::string> warnings;
  std::vector<LeftOut> left_out;
  std::vector<std::pair<std::string, double>> totals;  // such as marks and recaptures
  std::string source;                                  // the data file, if another file named it
  std::vector<Doubt> doubts;                           // that the data raise before any fit
  // Checks that need the base fit. Peels and scenarios do without them.
  std::vector<std::function<std::optional<Doubt>(const Fit&, const Machine&)>> checks;
  std::vector<std::pair<std::string, std::string>> suggestions;  // options and their values
  KnownAlive known_alive;
  std::vector<std::string> uncounted_years;               // whose unmarked fish were not recorded
  std::map<std::string, std::vector<std::string>> lists;  // for run.json
  std::vector<OutputFile> files;                          // that describe the data

  template <class... Values>
  void tell(fmt::format_string<Values...> text, Values&&... values) {
    lines.push_back(fmt::format(text, std::forward<Values>(values)...));
  }
  template <class... Values>
  void warn(fmt::format_string<Values...> text, Values&&... values) {
    warnings.push_back(fmt::format(text, std::forward<Values>(values)...));
  }
  template <class... Values>
  void doubt(std::string check, fmt::format_string<Values...> text, Values&&... values) {
    doubts.push_back({std::move(check), fmt::format(text, std::forward<Values>(values)...)});
  }
  // Adds a count to the last line, unless it is 0.
  void mention(std::size_t count, const std::string& which) {
    if (count > 0) lines.back() += "; " + std::to_string(count) + " " + which;
  }
};

using Account = DataNotes;  // its name in release 0.1

// The fit that replicates and studies start from.
struct BaseFit {
  Problem problem;
  Fit fit;
  // What a family has to say, if it reached that fit in a way of its own.
  std::string summary;
  std::vector<OutputFile> files;
  std::string shortfall;
  std::vector<Doubt> doubts;
};

// Turns a replicate's data into the text of a data file.
using DataWriter = std::function<std::string(const std::vector<double>&)>;

// A model with its data and settings.
class Assessment {
 public:
  virtual ~Assessment() = default;

  virtual int first_year() const = 0;
  virtual int last_year() const = 0;
  // Whether the data are individual fish, which scenarios need.
  virtual bool has_records() const { return false; }
  // The usual one comes first.
  virtual std::vector<Resample> resamplings() const { return {Resample::kParametric}; }
  // Of each kind of interval, where it has been measured.
  virtual CoverageTable coverage() const { return {}; }
  virtual Problem problem(const Selection& selection, DataNotes& notes) const = 0;
  // `fit` fits a problem as the user has asked, and may set its starts.
  virtual BaseFit fit_base(const Selection& /*selection*/, Problem problem,
                           const std::function<Fit(Problem&)>& fit) const {
    Fit result = fit(problem);
    return {std::move(problem), std::move(result)};
  }
  // If replicates of this kind take other equations than the fit did.
  virtual std::optional<Problem> problem_for(Resample /*kind*/,
                                             const Selection& /*selection*/) const {
    return {};
  }
  // `draws` are a posterior's, by quantity.
  virtual std::vector<OutputFile> posterior_files(
      const Selection& /*selection*/, std::uint64_t /*seed*/,
      const std::vector<std::vector<double>>& /*draws*/) const {
    return {};
  }
  // The model's ADMB data file and its like.
  virtual std::vector<OutputFile> tabulate(const Selection& /*selection*/,
                                           DataNotes& /*notes*/) const {
    throw InputError("this model has no tables to write");
  }
  // For a family that can be simulated from a fit.
  virtual DataWriter writer(const Selection& /*selection*/, DataNotes& /*notes*/) const {
    return [](const std::vector<double>&) -> std::string {
      throw InputError("this model cannot write data files");
    };
  }
  // If the file is the original program's, and not in our own form.
  virtual std::optional<OriginalStarts> original_starts(
      const ParFile& /*file*/, std::span<const Statement::Declared> /*declared*/) const {
    return {};
  }
  // What the original program writes, besides ADMB's usual files.
  virtual std::vector<OutputFile> original_files(const Selection& /*selection*/, const Fit& /*fit*/,
                                                 const Machine& /*machine*/) const {
    return {};
  }
  virtual ProjectionSupport projection_support() const {
    return {"needs --model sca or sablefish"};
  }
  virtual Projection projection(const Selection& /*selection*/,
                                const ProjectionPlan& /*plan*/) const {
    throw InputError("this model makes no projections");
  }

  // Null for a model that has no management trials. The assessment must outlive it.
  virtual std::unique_ptr<StockModel> stock_model(const Selection& /*selection*/) const {
    return {};
  }
  // The same data, to be fitted with these values known.
  virtual std::unique_ptr<Assessment> with_biology(const TrueBiology& /*truth*/) const {
    throw InputError("this model cannot take another biology");
  }

  // How many data sets came with it. A fit takes them all as replicates, unless told otherwise.
  virtual int given_sets() const { return 0; }
  // Of --starts.
  virtual int usual_starts() const { return 0; }

  Captions captions;  // its family's
};

using Loader = std::function<std::unique_ptr<Assessment>(Options&, InputFiles&)>;

template <class Kind>
std::unique_ptr<Assessment> load_as(Options& options, InputFiles& inputs) {
  return std::make_unique<Kind>(options, inputs);
}

// The commands that take an option, for OptionSpec.
inline constexpr std::string_view kFitting = "fit retro profile mcmc scenarios sweep simulate";
inline constexpr std::string_view kAssessing = "fit retro profile mcmc scenarios";
inline constexpr std::string_view kOpenFitting =
    "fit retro profile mcmc scenarios sweep simulate assess";
inline constexpr std::string_view kReading =
    "fit retro profile mcmc scenarios sweep simulate tabulate";

inline constexpr std::string_view kReadingStocks =
    "fit retro profile mcmc scenarios sweep simulate tabulate manage";

// A command of a family's own, which gives figures without fitting anything.
struct Calculation {
  std::string_view name;
  std::string_view help;
  std::vector<Figure> (*figures)(Options& options, InputFiles& inputs, DataNotes& notes);
};

// The form that a family finds to suit some records, for `assess`.
struct FormChoice {
  // Options and their values. There are none if the records have too little for it.
  std::vector<std::pair<std::string, std::string>> settings;
  std::vector<std::string> effects;  // that a model of one yearly sample would miss
  std::vector<std::string> reasons;
  std::vector<Doubt> doubts;  // of its estimates
  int peels = 0;              // how many last years it can do without
};

struct Family {
  std::string_view title;
  std::vector<std::string_view> models;
  std::vector<OptionSpec> options;
  // Settings, as "name=value ...", with which `gpufit selftest` reaches each of its kernels.
  std::vector<std::string_view> trials;
  // Whether a data file says by itself that it is for this family, so that --model can be left out.
  bool (*claims)(const TextFile& data);  // may be null
  Loader load;
  // The values of --simulator that make its data.
  std::vector<std::string_view> simulators;
  std::unique_ptr<Design> (*design)(Options& options, DesignContext& context);
  Captions captions;
  std::vector<Calculation> calculations;
  std::vector<std::string_view> borrowers;  // other models that take some of its options
  // May be null. The options name the data, their smallest length and their year.
  FormChoice (*choose)(Options, InputFiles&, const Selection&, const Machine&) = nullptr;
};

// Those that CMakeLists.txt registers, and then those that a program has added.
const std::vector<Family>& families();
// Call it before any command runs.
void add_family(Family family);

}  // namespace gpufish
