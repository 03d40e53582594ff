#include "methods/network_methods.hpp"
#include "methods/network_settings.hpp"
#include "methods/network_stages.hpp"

namespace bifid {
namespace {

/// BFWL: the low-fidelity student relearns from the teacher at the inputs of both fidelities,
/// taking smaller steps where the teacher is unsure.
Fit fit_bfwl(const Problem& problem) {
  std::optional<Lesson>& lesson = problem.shared.lesson;
  if (!lesson) lesson = teach(problem.low, problem.high, problem.settings);
  Dataset soft{Matrix(lesson->mean.size(), problem.low.x.cols()), lesson->mean};
  soft.x << problem.low.x, problem.high.x;
  const Vector rate_factors =
      (-problem.settings.number("bfwl.beta") * lesson->variance).array().exp();
  return transfer_stage(problem, warm_start(problem, soft), soft, 0, rate_factors);
}

double bfwl_cost(const Settings& settings, const std::string& architecture,
                 const ProblemSize& size) {
  const Index parameters = architecture_of(settings, architecture, size.inputs).parameters();
  return stage_cost(settings, Fidelity::high, parameters, size.low_rows + size.high_rows);
}

}  // namespace

Method bfwl_method() {
  return {.name = "bfwl",
          .summary = "the low-fidelity network, retrained on a teacher's predictions",
          .is_network = true,
          .uses_low = true,
          .has_teacher = true,
          .reads = {"network.", "train.", "bfwl.", "teacher."},
          .fit = fit_bfwl,
          .cost = bfwl_cost};
}

}  // namespace bifid
