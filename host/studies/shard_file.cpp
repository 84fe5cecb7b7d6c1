#include <xxhash.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "host/input/error.hpp"
#include "host/platform/paths.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {
namespace {

using Document = nlohmann::ordered_json;

constexpr int kShardFormat = 2;
constexpr int kManagedFormat = 3;  // the same, with management trials
static_assert(std::endian::native == std::endian::little);

template <class T>
Document packed(const std::vector<T>& values) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(values.data());
  return Document::binary(std::vector(bytes, bytes + values.size() * sizeof(T)));
}
template <class T>
Document packed(const std::vector<std::vector<T>>& columns) {
  Document list = Document::array();
  for (const std::vector<T>& column : columns) list.push_back(packed(column));
  return list;
}
Document packed(const std::string& text) { return packed(std::vector(text.begin(), text.end())); }

template <class List>
void unpack(const Document& from, List& values) {
  const std::vector<std::uint8_t>& bytes = from.get_binary();
  values.resize(bytes.size() / sizeof(values[0]));
  if (!values.empty())
    std::memcpy(static_cast<void*>(values.data()), bytes.data(), values.size() * sizeof(values[0]));
}
template <class T>
void unpack(const Document& from, std::vector<std::vector<T>>& columns) {
  for (const Document& column : from) unpack(column, columns.emplace_back());
}

template <class Kind>
Document quantity_rows(const std::vector<Kind>& quantities) {
  Document rows = Document::array();
  for (const Quantity& each : quantities) {
    rows.push_back({each.name, each.index, each.positive, each.lowest, each.highest, each.count});
    if (each.probability || each.is_spread) rows.back().push_back(each.probability);
    if (each.is_spread) rows.back().push_back(true);
  }
  return rows;
}
template <class Kind>
void read_quantities(const Document& rows, std::vector<Kind>& quantities) {
  for (const Document& row : rows) {
    static_cast<Quantity&>(quantities.emplace_back()) = {row.at(0), row.at(1), row.at(2), row.at(3),
                                                         row.at(4)};
    if (row.size() > 5) row.at(5).get_to(quantities.back().count);
    if (row.size() > 6) row.at(6).get_to(quantities.back().probability);
    if (row.size() > 7) row.at(7).get_to(quantities.back().is_spread);
  }
}

Document fit_document(const Shard& shard) {
  const Replicates& replicates = shard.replicates;
  Document fits = Document::array();
  for (const FitSummary& fit : replicates.fits)
    fits.push_back({status_name(fit.status), fit.objective, fit.max_gradient, fit.evaluations});
  Document document{{"parameters", quantity_rows(shard.problem.parameters)},
                    {"outputs", quantity_rows(shard.problem.outputs)},
                    {"headline", shard.problem.headline},
                    {"advice", shard.problem.advice},
                    {"base_values", packed(shard.base.values)},
                    {"base_variances", packed(shard.base.variances)},
                    {"known_alive", shard.known_alive},
                    {"replicates", shard.plan.count},
                    {"resample", shard.plan.kind().traits.name},
                    {"fits", std::move(fits)},
                    {"values", packed(replicates.values)},
                    {"variances", packed(replicates.variances)},
                    {"centre", packed(replicates.centre)},
                    {"second_level", packed(replicates.second_level)}};
  if (!replicates.truths.empty()) document["truths"] = packed(replicates.truths);
  return document;
}

void read_fit(const Document& from, Shard& shard) {
  read_quantities(from.at("parameters"), shard.problem.parameters);
  read_quantities(from.at("outputs"), shard.problem.outputs);
  from.at("headline").get_to(shard.problem.headline);
  from.at("advice").get_to(shard.problem.advice);
  unpack(from.at("base_values"), shard.base.values);
  if (from.contains("base_variances")) unpack(from.at("base_variances"), shard.base.variances);
  if (from.contains("known_alive")) from.at("known_alive").get_to(shard.known_alive);
  const std::vector<std::string_view> kinds = resample_names();
  const auto kind = std::ranges::find(kinds, from.at("resample").get<std::string>());
  if (kind == kinds.end()) throw std::invalid_argument("unknown resampling");
  shard.plan = {from.at("replicates"), static_cast<Resample>(kind - kinds.begin()),
                shard.state.record.seed, shard.part};
  Replicates& replicates = shard.replicates = {shard.part.first(shard.plan.count)};
  for (const Document& row : from.at("fits")) {
    replicates.fits.push_back(
        {status_named(row.at(0).get<std::string>()), row.at(1), row.at(2), row.at(3)});
  }
  unpack(from.at("values"), replicates.values);
  unpack(from.at("variances"), replicates.variances);
  unpack(from.at("centre"), replicates.centre);
  unpack(from.at("second_level"), replicates.second_level);
  if (from.contains("truths")) unpack(from.at("truths"), replicates.truths);
}

Document managed_document(const RuleTrials& own) {
  static_assert(sizeof(TrialYear) == 8 * sizeof(double) && sizeof(Departures) == 4 * sizeof(double),
                "a change needs a new format");
  return {{"rule", own.rule},
          {"truth", packed(std::vector{own.truth})},
          {"scale", own.scale},
          {"first_year", own.first_year},
          {"years", own.years},
          {"first_trial", own.first_trial},
          {"results", packed(own.results)}};
}

RuleTrials read_managed(const Document& from) {
  std::vector<Departures> truth;
  unpack(from.at("truth"), truth);
  RuleTrials own{from.at("rule"),       truth.at(0),      from.at("scale"),
                 from.at("first_year"), from.at("years"), from.at("first_trial")};
  unpack(from.at("results"), own.results);
  if (own.years < 1 || own.trials() < 1) throw std::invalid_argument("a rule has no trials");
  return own;
}

Shard shard_of(const Document& body) {
  Shard shard{{body.at("index"), body.at("count")}, {record_from_json(body.at("record"))}};
  if (shard.part.index < 0 || shard.part.index >= shard.part.count)
    throw std::invalid_argument("there is no such part");
  unpack(body.at("summary"), shard.state.summary);
  for (const Document& file : body.at("files"))
    unpack(file.at(1), shard.state.files.emplace_back(OutputFile{file.at(0)}).content);
  if (body.contains("fit")) read_fit(body.at("fit"), shard);
  body.at("columns").get_to(shard.columns);
  for (const Document& each : body.at("designs")) {
    DesignTrials& design =
        shard.designs.emplace_back(DesignTrials{each.at("labels"), {}, each.at("main")});
    read_quantities(each.at("scored"), design.scored);
    unpack(each.at("results"), design.results);
  }
  if (body.contains("managed"))
    std::ranges::transform(body.at("managed"), std::back_inserter(shard.managed), read_managed);
  return shard;
}

}  // namespace

std::string shard_bytes(const Shard& shard) {
  static_assert(sizeof(TrialResult) == 6 * sizeof(double), "a change needs a new format");
  Document body{{"index", shard.part.index},
                {"count", shard.part.count},
                {"record", to_json(shard.state.record)},
                {"summary", packed(shard.state.summary)},
                {"files", Document::array()},
                {"columns", shard.columns},
                {"designs", Document::array()}};
  for (const OutputFile& file : shard.state.files) {
    if (shard.part.index == 0)
      body["files"].push_back(Document::array({file.name, packed(file.content)}));
  }
  if (shard.designs.empty() && shard.managed.empty()) body["fit"] = fit_document(shard);
  for (const RuleTrials& own : shard.managed) body["managed"].push_back(managed_document(own));
  for (const DesignTrials& design : shard.designs) {
    body["designs"].push_back({{"labels", design.labels},
                               {"scored", quantity_rows(design.scored)},
                               {"main", design.main},
                               {"results", packed(design.results)}});
  }
  std::vector<std::uint8_t> inner = Document::to_cbor(std::exchange(body, {}));
  const std::uint64_t checksum = XXH64(inner.data(), inner.size(), 0);
  std::string bytes;
  Document::to_cbor({{"format", shard.managed.empty() ? kShardFormat : kManagedFormat},
                     {"xxh64", checksum},
                     {"body", Document::binary(std::move(inner))}},
                    bytes);
  return bytes;
}

Shard read_shard(const std::string& folder) {
  const std::string path = fmt::format("{}/{}", folder, kShardFile);
  std::ifstream file(path_named(path), std::ios::binary);
  if (!file) {
    refuse_at(path, 0,
              "cannot read the shard ({}); each folder must be from a finished --shard run",
              std::generic_category().message(errno));
  }
  try {
    const Document outer = Document::from_cbor(file);
    if (outer.at("format") != 1 && outer.at("format") != kShardFormat &&
        outer.at("format") != kManagedFormat)
      refuse_at(path, 0, "its format is {}, which needs a later gpufit", outer.at("format").dump());
    const std::vector<std::uint8_t>& inner = outer.at("body").get_binary();
    if (outer.at("xxh64") != XXH64(inner.data(), inner.size(), 0))
      throw std::invalid_argument("its checksum is wrong");
    return shard_of(Document::from_cbor(inner));
  } catch (const InputError&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    refuse_at(path, 0, "the shard is damaged, so run it again ({})", error.what());
  }
}

}  // namespace gpufish
