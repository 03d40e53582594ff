#pragma once

#include <memory>
#include <string>

#include "core/special_functions.hpp"
#include "uq/event_probability.hpp"
#include "uq/known_surrogate.hpp"

namespace bifid {

/// An event whose probability is known in closed form.
struct KnownEvent {
  std::string name;
  std::string event;
  std::vector<KnownSurrogate::KnownFormula> quantities;
  JointLaw law;
  double truth = 0;

  [[nodiscard]] EventProbability estimate(Index count, int seed) const {
    std::vector<QuantityModel> models;
    models.reserve(quantities.size());
    for (const auto& formula : quantities) {
      models.push_back({std::make_shared<KnownSurrogate>(formula)});
    }
    return event_probability(Event(event), models, law, count, Random(seed));
  }
};

inline JointLaw law_of_texts(const Names& texts, std::vector<InputCorrelation> correlations = {}) {
  std::vector<UncertainInput> inputs;
  for (const std::string& text : texts) {
    inputs.push_back({"x" + std::to_string(inputs.size()), parse_distribution(text)});
  }
  return {inputs, std::move(correlations)};
}

inline std::vector<KnownEvent> known_events() {
  using KnownFormula = KnownSurrogate::KnownFormula;
  const auto normals = [](std::size_t count) { return alike_inputs(count, "normal(0, 1)"); };
  const auto input = [](Index j) { return KnownFormula([j](const Point& x) { return x[j]; }); };
  const KnownFormula sum = [](const Point& x) { return x.sum(); };
  const KnownFormula largest = [](const Point& x) { return x.cwiseAbs().maxCoeff(); };
  const KnownFormula squares = [](const Point& x) { return x.squaredNorm(); };
  // The margin leads to x0 > 6. The likelier region shows only from x1 = 4.5 on.
  const KnownFormula misleading = [](const Point& x) {
    return std::max(x[0], 6 + 20 * (x[1] - 4.8));
  };
  const KnownFormula by_label = [](const Point& x) { return x[1] + (x[0] == 1 ? 5 : 0); };
  const auto tail = normal_tail;
  const double chi_square = 2 * standard_gamma_upper_quantile(10, 1e-6);
  return {
      {"common", "y > 1", {sum}, normals(2), tail(1 / std::sqrt(2))},
      {"one in a thousand", "y < -6", {sum}, normals(4), tail(3)},
      {"half-space", "y > 10.4", {sum}, normals(4), tail(5.2)},
      {"nearly certain", "y < 10.4", {sum}, normals(4), 1 - tail(5.2)},
      {"100 inputs", "y > 52", {sum}, normals(100), tail(5.2)},
      {"both tails", "y > 10.4 or y < -10", {sum}, normals(4), tail(5.2) + tail(5)},
      {"20 regions", "y > 5.5", {largest}, normals(10), 1 - std::pow(1 - 2 * tail(5.5), 10)},
      {"misleading margin", "y > 6", {misleading}, normals(5), tail(6) + tail(4.8)},
      {"outside a sphere", "y > " + std::to_string(chi_square), {squares}, normals(20), 1e-6},
      {"small disc", "y < 2e-7", {squares}, normals(2), -std::expm1(-1e-7)},
      {"thin slab", "2 < y < 2.000001", {sum}, normals(4), tail(1) - tail(1.0000005)},
      {"three at once",
       "a > 2.5 and b > 2.5 and c < -2.5",
       {input(0), input(1), input(2)},
       normals(3),
       std::pow(tail(2.5), 3)},
      {"corner of a cube", "y > 3.96", {sum}, alike_inputs(4, "uniform(0, 1)"), 2.56e-6 / 24},
      {"exponentials",
       "y > 20",
       {sum},
       alike_inputs(3, "exponential(1)"),
       std::exp(-20) * (1 + 20 + 200)},
      {"correlated",
       "y > 9",
       {sum},
       law_of_texts({"normal(0, 1)", "normal(0, 1)"}, {{0, 1, 0.5}}),
       tail(9 / std::sqrt(3))},
      {"eight dice", "y >= 47", {sum}, alike_inputs(8, "discrete(1, 6)"), 9 / std::pow(6, 8)},
      {"rare label",
       "y > 5.5",
       {by_label},
       law_of_texts({"choice(a: 0.5, b: 1e-6, c: 0.499999)", "normal(0, 1)"}),
       1e-6 * tail(0.5) + (1 - 1e-6) * tail(5.5)},
  };
}

/// A simulator that is x0 plus a random smooth error, and a surrogate x0 that knows the law of that
/// error. The error is a sum of waves in x1 alone, so the true probability is a single integral.
struct ErringEvent {
  double threshold = 0;
  double deviation = 0;
  double length = 0;

  [[nodiscard]] EventProbability estimate(Index count, int seed) const {
    const auto surrogate = std::make_shared<KnownSurrogate>(
        [](const Point& x) { return x[0]; },
        [*this](const Point& a, const Point& b) {
          return deviation * deviation * std::exp(-std::pow((a[1] - b[1]) / length, 2) / 2);
        });
    return event_probability(Event("y > " + std::to_string(threshold)), {{surrogate}},
                             alike_inputs(2, "normal(0, 1)"), count, Random(seed));
  }

  [[nodiscard]] double truth(Random random) const {
    constexpr int waves = 64;
    const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(241, -6, 6);
    Eigen::ArrayXd error = Eigen::ArrayXd::Zero(x.size());
    for (int k = 0; k < waves; ++k) {
      const double frequency = random.normal() / length;
      const double phase = random.uniform(0, 2 * std::numbers::pi);
      error += deviation * std::sqrt(2.0 / waves) * (frequency * x + phase).cos();
    }
    const Eigen::ArrayXd density = (-x.square() / 2).exp();
    return (density * (threshold - error).unaryExpr(&normal_tail)).sum() / density.sum();
  }
};

}  // namespace bifid
