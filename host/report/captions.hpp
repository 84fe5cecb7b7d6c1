// What a model family tells the report of its results: which to draw, their names and their units.
#pragma once

#include <string>
#include <vector>

namespace gpufish {

// For the rows of estimates.csv. A final * in a name stands for anything, and a final # for a
// number; all that match are drawn together.
struct Caption {
  std::string name;
  std::string title;
  std::string unit;
  std::string along = "Year";
  std::vector<std::string> references;  // single quantities, drawn as level lines
  std::string class_column;  // of residuals.csv, if its values stand for the indices 1, 2, ...
};

enum class DataKind {
  kValues,   // one for each year
  kCounts,   // by year and class, which may be summed either way
  kShares,   // each year's sum to 1
  kRecords,  // one for each fish, with an `sd` column
};

// For the rows of residuals.csv, by series. Each series, fleet and gear is drawn apart.
struct DataCaption {
  std::string series;
  std::string title;
  std::string unit;
  DataKind kind = DataKind::kValues;
  std::string class_column = "age";
  std::string class_label = "Age (years)";
  bool is_index = false;  // of abundance, which gets runs tests and hindcasts
};

inline DataCaption index_caption(std::string series, std::string title, std::string unit) {
  DataCaption caption{std::move(series), std::move(title), std::move(unit)};
  caption.is_index = true;
  return caption;
}

// For a Kobe plot: a biomass and a rate of fishing by year, each over its reference point.
struct StatusCaption {
  std::string biomass;
  std::string biomass_reference;
  std::string fishing;
  std::string fishing_reference;
};

// A table of single quantities.
struct TableCaption {
  std::string title;
  std::vector<std::string> names;
};

// Without any quantities, the problem's headline outputs are drawn under their own names.
struct Captions {
  std::vector<Caption> quantities;
  std::vector<DataCaption> data;
  std::vector<StatusCaption> statuses;  // the first that has all its quantities is drawn
  std::vector<TableCaption> tables;
};

}  // namespace gpufish
