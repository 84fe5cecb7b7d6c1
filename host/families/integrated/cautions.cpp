#include "host/families/integrated/cautions.hpp"

#include "host/checks/goodness_of_fit.hpp"
#include "host/families/integrated/residuals.hpp"
#include "host/input/text.hpp"

namespace gpufish::integrated {
namespace {

void tell_of_years(const Data& data, DataNotes& notes) {
  std::vector<std::string> blank;
  for (int y = 0; y < data.years(); ++y) {
    if (data.catch_in(y) == 0.0) blank.push_back(data.year_name(y));
  }
  if (!blank.empty()) {
    notes.warn(
        "no fish were caught in {}, so it is taken that none were sought, and those years rest on "
        "the model alone",
        listed(blank));
  }
  if (data.years() - std::ssize(blank) > 2) return;
  notes.doubt("few_years",
              "with two years of sampling, the tags cannot tell mortality from capture. Mortality "
              "and the last year's estimates rest on the lengths, as if recruitment had been "
              "steady. Sample a third year");
}

void tell_of_lost_tags(const Histories& histories, const Data& data, const Form& form,
                       DataNotes& notes) {
  if (data.sees_lost_tags) {
    notes.tell("{} retagged fish show the loss of tags, which is taken to be always noticed",
               histories.retaggings());
  } else if (form.tag_loss.estimated) {
    notes.doubt("tag_loss",
                "no fish is recorded as retagged, so the loss of tags is only the gap between the "
                "mortality that the tags show and that which the lengths show. Give a column "
                "old_tag, or a rate from elsewhere with --tag-loss");
  }
}

std::optional<Doubt> growth_doubt(const Data& data, const Form& /*form*/,
                                  const Expected& expected) {
  constexpr double kLargestSoundMisfit = 2.0;
  constexpr std::size_t kFewestCells = 10;
  if (const EarlyGrowth early = early_growth_of(data, expected);
      std::abs(early.z) > 3.0 && std::abs(early.predicted / early.observed - 1.0) > 0.15) {
    return Doubt::of(
        "growth",
        "fish that were at large for one or two years grew by {:.0f} mm, and the model expects "
        "{:.0f}: the lengths of the catch pull its curve away. This bears most on linf, growth_k "
        "and recruits. Try a lower --marks-weight, or --model growth",
        early.observed, early.predicted);
  }
  const double misfit = growth_misfit(data, expected);
  if (!(misfit > kLargestSoundMisfit) || data.increments.size() < kFewestCells) return {};
  return Doubt::of("growth",
                   "the mean increments miss the growth curve by {:.1f} times their errors. This "
                   "bears most on linf, growth_k and recruits. Look at residuals.csv",
                   misfit);
}

std::optional<Doubt> lengths_doubt(const Data& /*data*/, const Form& /*form*/,
                                   const Expected& expected) {
  constexpr double kLargestSoundCv = 0.35;
  const double cv = 1.0 / std::sqrt(expected.marks.dispersion.value());
  if (!(cv > kLargestSoundCv)) return {};
  return Doubt::of(
      "lengths",
      "the new marks of a length class and year miss the model's by about {:.0f}%, so its ages do "
      "not describe the catch. This bears most on recruits, and on the first years. Look at the "
      "fit to new marks in the report, and for changes of gear or season",
      100.0 * cv);
}

std::optional<Doubt> transience_doubt(const Data& data, const Form& form,
                                      const Expected& expected) {
  if (!form.catchability_varies) return {};
  const Transience left = transience_of(data, expected);
  if (!(left.z > 3.0)) return {};
  return Doubt::of(
      "transience",
      "{:.0f}% fewer new marks are seen again than differences in catchability explain (z = "
      "{:.1f}). Some fish may pass through, which bears on abundance and mortality in every year",
      100.0 * left.share, left.z);
}

std::optional<Doubt> tag_loss_doubt(const Data& data, const Form& form, const Expected& expected) {
  const double z = fading_of_tags(data, expected);
  // The fit takes up much of the slope, so on sound data z has an sd of only about 0.5.
  if (form.tag_loss.estimated || !(z > 2.0)) return {};
  return Doubt::of("tag_loss",
                   "tagged fish vanish faster than the lengths of the catch say that fish die (z = "
                   "{:.1f}). If tags are lost, every abundance is too high. Try "
                   "--estimate-tag-loss, or a known rate with --tag-loss",
                   z);
}

std::optional<Doubt> selectivity_doubt(const Data& data, const Form& /*form*/,
                                       const Expected& expected) {
  const GearChange change = gear_change_of(data, expected);
  if (std::abs(change.z) < 3.3) return {};
  return Doubt::of("selectivity",
                   "from about {0}, large fish are caught {1} readily than before, beside small "
                   "ones (z = {2:.1f}). The model has one selectivity for all years, so the trend "
                   "may be wrong. If the gear changed, fit the years before {0} and the rest apart",
                   data.year_name(change.year), change.z > 0.0 ? "more" : "less", change.z);
}

}  // namespace

void add_cautions(const Histories& histories, const Data& data, const Form& form,
                  const Settings& settings, DataNotes& notes) {
  tell_of_years(data, notes);
  tell_of_lost_tags(histories, data, form, notes);
  if (settings.adult_length && *settings.adult_length < 0.98 * data.edges[0]) {
    notes.doubt(
        "small_fish",
        "no fish under {:.0f} mm is counted, so adults leaves out those from {} mm up to that",
        std::ceil(data.edges[0]), *settings.adult_length);
  }
  std::vector<FitTest> tests = goodness_of_fit(histories);
  if (form.catchability_varies) forget_differences_in_catchability(tests);
  std::ranges::move(goodness_of_fit_doubts(tests), std::back_inserter(notes.doubts));
  for (const auto check :
       {growth_doubt, lengths_doubt, transience_doubt, tag_loss_doubt, selectivity_doubt}) {
    notes.checks.emplace_back([=](const Fit& fit, const Machine&) {
      return check(data, form, expected_at(fit.parameters, data, form));
    });
  }

  add_known_alive("abundance", histories.first_year, count_known_alive(histories, 0, 0.0),
                  notes.known_alive);
  if (settings.adult_length)
    add_known_alive("adults", histories.first_year,
                    count_known_alive(histories, 0, *settings.adult_length), notes.known_alive);
}

}  // namespace gpufish::integrated
