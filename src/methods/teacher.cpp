#include "methods/teacher.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "bifid/core/error.hpp"
#include "core/scaling.hpp"
#include "gp/polynomial.hpp"
#include "methods/auto/auto.hpp"
#include "methods/kriging.hpp"

namespace bifid {
namespace {

constexpr double most_polynomial_terms = 5000;

/// Two positive numbers, in either order.
Rule bounds_rule() {
  const Rule list = rules::list_of(rules::positive());
  return {"two positive numbers with a comma between them", [list](std::string_view text) {
            return split(text).size() == 2 ? list.normalise(text) : std::nullopt;
          }};
}

void read_bounds(const Settings& settings, std::string_view key, Freedom& freedom) {
  const std::vector<double> bounds = settings.numbers(key);
  freedom.lower = std::min(bounds[0], bounds[1]);
  freedom.upper = std::max(bounds[0], bounds[1]);
}

/// The named kernels as the paper has them: zero mean, and plain maximum likelihood.
GpOptions named_kernels(const Names& names, Index inputs) {
  Covariance sum;
  for (const std::string& name : names) {
    if (name != "white") sum.kernels.push_back({.shape = shape_named(name), .inputs = inputs});
  }
  if (sum.kernels.empty()) {
    throw InputError("teacher.kernel is white noise alone, which teaches nothing; write rbf,white");
  }
  return {{sum}};
}

/// `defaults` where teacher.kernel is auto, under the other settings.
GpOptions teacher_options(const Settings& settings, Index inputs, const GpOptions& defaults) {
  const Names names = settings.list("teacher.kernel");
  const bool is_auto = contains(names, "auto");
  GpOptions options = is_auto ? defaults : named_kernels(names, inputs);
  const double scale = settings.text("teacher.length_scale") == "auto"
                           ? std::sqrt(static_cast<double>(inputs))
                           : settings.number("teacher.length_scale");
  for (Covariance& form : options.forms) {
    for (Kernel& kernel : form.kernels) {
      if (kernel.shape == Shape::linear) continue;
      kernel.scales = Vector::Constant(settings.flag("teacher.isotropic") ? 1 : inputs, scale);
      kernel.nu = settings.number("teacher.nu");
    }
  }
  read_bounds(settings, "teacher.length_scale_bounds", options.search.scale);
  read_bounds(settings, "teacher.noise_bounds", options.search.noise);
  if (!is_auto && !contains(names, "white")) options.search.noise = {1e-10, 1e-10};
  options.search.starts = static_cast<int>(settings.integer("teacher.starts"));
  return options;
}

Record soft_labels(const Vector& mean, const Vector& variance) {
  return Record().set("mean", mean).set("variance", variance);
}

Record polynomial_labels(const Dataset& high, const Matrix& points, Index degree) {
  const InputScaling inputs = InputScaling::fit(high.x);
  const OutputScaling output = OutputScaling::fit(high.y);
  const auto [mean, variance] = polynomial_regression({inputs.apply(high.x), output.apply(high.y)},
                                                      degree, inputs.apply(points));
  return soft_labels(output.restore(mean), variance);
}

Fit fit_teacher(std::span<const Dataset> low, const Dataset& high, const Settings& settings) {
  const Index inputs = high.x.cols();
  const GpOptions options =
      teacher_options(settings, inputs, default_gp_options(high.size(), inputs));
  if (settings.text("teacher.model") == "gp") return fit_kriging(high, options);
  return fit_cokriging(low, high, options,
                       teacher_options(settings, inputs, default_correction_options(inputs)));
}

/// `level` is a place in Problem::low, after which comes Problem::high.
Fit fit_auto_teacher(const Problem& problem, std::size_t level) {
  if (level == problem.low.size()) return auto_method().fit(problem);
  std::vector<Rows> lacks = problem.lacks;
  if (!lacks.empty()) lacks.resize(level + 1);
  return auto_method().fit({problem.low.first(level),
                            problem.low[level],
                            problem.settings,
                            problem.architecture,
                            problem.random,
                            problem.shared,
                            {},
                            problem.column_inputs,
                            lacks});
}

Record label_rows(const Problem& problem, std::size_t level) {
  const Settings& settings = problem.settings;
  const std::span<const Dataset> low = problem.low.first(level);
  const Dataset& own = level < problem.low.size() ? problem.low[level] : problem.high;
  const Matrix points = all_rows(low, own).x;
  if (settings.text("teacher.model") == "polynomial") {
    return polynomial_labels(own, points, settings.integer("teacher.degree"));
  }
  // Only a middle level can be past the limit, as teacher_cost() checks the last.
  const Fit fit = settings.text("teacher.model") == "auto" ? fit_auto_teacher(problem, level)
                  : own.size() > most_gp_rows
                      ? fit_teacher(low, at_most(most_gp_rows, own, Random(0)), settings)
                      : fit_teacher(low, own, settings);
  const Band band = fit.surrogate->band(points).value_or(Band{});
  const double spread = OutputScaling::fit(own.y).spread;
  if (spread == 0) return soft_labels(band.mean, Vector::Zero(points.rows()));
  return soft_labels(band.mean, (band.deviation / spread).cwiseAbs2());
}

Record teach(const Problem& problem) try {
  Record taught = label_rows(problem, problem.low.size());
  for (std::size_t level = 1; level < problem.low.size(); ++level) {
    if (problem.low[level].size() == 0) continue;
    taught.set(std::to_string(level), label_rows(problem, level));
  }
  return taught;
} catch (const ComputeError& error) {
  throw ComputeError(fmt::format("the teacher failed: {}", error.what()));
}

double one_teacher_cost(const Settings& settings, const ProblemSize& size) {
  const std::string& model = settings.text("teacher.model");
  if (model == "auto") return auto_method().cost(settings, "", size);
  const std::string user = fmt::format("the teacher ({})", model);
  const auto points = static_cast<double>(size.low_rows + size.high_rows);
  const auto rows = model == "cokriging" ? points : static_cast<double>(size.high_rows);
  const double labelling = points * rows * (1e-8 + 1e-10 * rows);
  if (model == "polynomial") {
    const double terms = polynomial_terms(size.inputs, settings.integer("teacher.degree"));
    if (terms > most_polynomial_terms) {
      throw InputError(
          fmt::format("teacher.degree gives {:.0f} terms in {}, but the limit is {}; lower it",
                      terms, count_of(size.inputs, "input"), most_polynomial_terms));
    }
    return labelling + kriging_cost({static_cast<Index>(terms), 0, size.high_rows}, user,
                                    "give it fewer high-fidelity rows");
  }
  teacher_options(settings, size.inputs, {});  // throws where the settings disagree
  if (model == "gp")
    return labelling + kriging_cost(size, user, "give it fewer high-fidelity rows");
  return labelling + cokriging_cost(size, user, "give it fewer rows, or set teacher.model = gp");
}

double teacher_cost(const Settings& settings, const std::string& /*architecture*/,
                    const ProblemSize& size) {
  return static_cast<double>(std::max<Index>(size.low_levels, 1)) *
         one_teacher_cost(settings, size);
}

}  // namespace

Schema teacher_schema() {
  const Rule kernels =
      rules::list_of(rules::one_of({"rbf", "matern", "rational_quadratic", "white"}));
  Schema schema{{
      {"teacher.model", "gp", rules::one_of({"gp", "cokriging", "polynomial", "auto"}),
       "what labels the rows that BFWL relearns from; auto ignores the other teacher. keys"},
      {"teacher.kernel", "auto", rules::or_word(kernels, "auto"),
       "the kernels to add up; auto takes those of the baseline of the same name"},
      {"teacher.nu", "2.5", rules::number(0.1, greatest_nu), "the smoothness of a Matern kernel"},
      {"teacher.isotropic", "false", rules::flag(), "one length scale for all inputs"},
      {"teacher.length_scale", "auto", rules::or_word(rules::positive(), "auto"),
       "the first guess, for inputs scaled to [-1, 1]; auto is the root of their number"},
      {"teacher.length_scale_bounds", "0.01,1000", bounds_rule(), "for inputs scaled to [-1, 1]"},
      {"teacher.noise_bounds", "1e-12,2", bounds_rule(),
       "of the white kernel's variance, for a standardised output"},
      {"teacher.starts", "4", rules::integer(1, 1000), "searches for the hyperparameters"},
      {"teacher.degree", "3", rules::integer(1, 20), "the total degree of the polynomial teacher"},
  }};
  for (Setting& setting : schema.settings) setting.scoped = true;
  return schema;
}

const Record& labels_of_level(const Record& taught, std::size_t level) {
  const std::string name = std::to_string(level);
  return taught.has(name) ? taught.child(name) : taught;
}

SharedStep teacher_step() {
  return {.name = "teacher",
          .reads_high = true,
          .recipe =
              [](const Settings& settings, const std::string& /*architecture*/) {
                return fmt::format("teacher {}", settings.values({"teacher."}));
              },
          .compute = teach,
          .cost = teacher_cost};
}

}  // namespace bifid
