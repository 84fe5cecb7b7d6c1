#include "host/assess/open.hpp"
#include "host/assess/studies.hpp"
#include "host/families/yearly.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class Library : public Workspace {
 protected:
  static double value_of(const std::vector<Estimate>& rows, const std::string& label) {
    return std::ranges::find(rows, label, [](const Estimate& x) { return x.quantity.label(); })
        ->estimate;
  }

  static std::unique_ptr<Assessment> load_counts(const std::string& text, InputFiles& inputs) {
    write("counts.csv", text);
    Options options;
    options.add({{"data"}, {"counts.csv"}});
    return load_yearly({"fish"}, [](Model& model, const YearlyData& data) {
      const Real level = exp(model.parameter("log_level", 0.0));
      for (int t = 0; t < data.years(); ++t) {
        model.observe("fish", data.first_year + t, data.column("fish")[t], Poisson{level});
        model.output({"level", std::to_string(data.first_year + t)}, level);
      }
    })(options, inputs);
  }
};

TEST_F(Library, ReplicatesGiveWhatTheCommandLineDoes) {
  const OpenAssessment chub({{"model", "asmr3"}, {"last-year", "2005"}});
  const Assessed result = chub.assess({.replicates = {40, Resample::kAgeing, 7}});
  succeed("--model asmr3 --last-year 2005 --replicates 40 --seed 7");
  EXPECT_NEAR(value_of(result.estimates, "adults[2005]"), estimate("adults", "2005"), 1e-6);
  EXPECT_EQ(result.replicates.fits.size(), 40U);
  EXPECT_EQ(result.findings.verdict(), Verdict::kDoubtful);  // of ageing intervals
}

TEST_F(Library, DoubtsAboutTheFilesAreAmongTheFindings) {
  const OpenAssessment fish({{"model", "growth"},
                             {"growth-form", "any-liberty"},
                             {"data", source_file("tests/cases/big-fish-in-cm/captures.csv")}});
  EXPECT_THAT(fish.assess().findings.doubts,
              ::testing::Contains(
                  ::testing::Field(&Doubt::message, ::testing::HasSubstr("--length-unit"))));
}

TEST_F(Library, WrongSettingsAreRefused) {
  using Settings = std::vector<std::pair<std::string, std::string>>;
  EXPECT_THROW(OpenAssessment(Settings{{"model", "sca"}, {"mortalty", "0.2"}}), InputError);
  EXPECT_THROW(OpenAssessment(Settings{{"model", "sca"}}).assess({{9, Resample::kAgeing}}),
               InputError);
}

// The level is the mean of the counts: 10, 20 and then 30 as years are added.
TEST_F(Library, AYearlyTableHasARetrospective) {
  InputFiles inputs;
  const auto counts = load_counts("year,fish\n2001,10\n2002,\n2003,30\n2004,50\n", inputs);
  const Assessed main = assess(*counts, {}, {}, {});
  const Retrospective study = retrospective_study(*counts, {}, {}, main, 2);
  EXPECT_NEAR(value_of(main.estimates, "level[2002]"), 30.0, 1e-7);
  EXPECT_NEAR(study.main_rho.value_or(0.0), -0.5, 1e-7);
  EXPECT_EQ(study.findings.doubts.back().check, "retrospective");
  InputFiles others;
  EXPECT_THAT([&] { load_counts("year,fish\n2001,10\n2003,30\n", others); },
              ::testing::ThrowsMessage<InputError>(
                  ::testing::HasSubstr("counts.csv:3: expected the year 2002")));
}

}  // namespace
}  // namespace gpufish::test
