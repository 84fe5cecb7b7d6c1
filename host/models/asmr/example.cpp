#include "host/models/asmr/example.hpp"

#include <fmt/format.h>

#include "host/models/asmr/biology.hpp"
#include "models/ibm/age.hpp"

namespace gpufish::asmr {
namespace {

std::string simulate() {
  Options defaults;
  const Biology biology = read_biology(defaults);
  std::vector<double> selectivity(biology.ages());
  for (int a = 0; a < biology.ages(); ++a) selectivity[a] = 0.4 + 0.6 * std::exp(-0.2 * a);
  const std::vector<double> capture(21, 0.25);
  const ibm::AgeWorld world{biology.ages(),
                            21,
                            biology.length_at_age.data(),
                            selectivity.data(),
                            capture.data(),
                            biology.mortality * biology.linf};

  std::string text = "tag,date,length\n";
  std::uint32_t fish = 0;
  for (int recruited = 1 - world.ages; recruited < world.years; ++recruited) {
    for (int i = 0; i < 2500; ++i, ++fish) {
      const auto record = [&](int year, double length) {
        fmt::format_to(std::back_inserter(text), "{},{}-05-15,{}\n", fish, 1989 + year,
                       std::lround(length));
      };
      ibm::live(
          world, {{1, 0, Purpose::kFish}, fish}, recruited, [](int, int) {}, record);
    }
  }
  return text;
}

}  // namespace

const TextFile& example_records() {
  static const TextFile file = text_file("the built-in example", simulate());
  return file;
}

}  // namespace gpufish::asmr
