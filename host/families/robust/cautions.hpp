// What the data cannot tell the model.
#pragma once

#include "host/families/family.hpp"
#include "host/families/robust/study.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

void require_recaptures(const Study& study, bool has_records);
// Names a history that the given rates rule out.
void refuse_impossible(const Study& study, const Data& data, const Form& form,
                       const Options& options);

// By season and site: whether fish were caught there, all were sought, and capture has a value.
Array<char> measured_seasons(const Data& data, const Form& form);

KnownAlive known_alive_in(const Study& study, std::optional<double> adult_length);

// The mean of p* by season and site, over the fish that the catch stands for; or over the adults,
// if they are counted. `point` is as the equations take it.
Array<double> mean_detections(const Data& data, const Form& form, std::span<const double> point);

// For a finished fit.
void judge_design(const Data& data, const Form& form, BaseFit& base);

}  // namespace gpufish::robust
