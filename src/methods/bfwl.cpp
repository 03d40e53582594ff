#include "methods/kriging.hpp"
#include "methods/network_settings.hpp"
#include "methods/network_stages.hpp"
#include "methods/teacher.hpp"

namespace bifid {
namespace {

/// BFWL: the low-fidelity student relearns from the teacher of each further level, at the inputs of
/// all levels so far, taking smaller steps where the teacher is unsure.
Fit fit_bfwl(const Problem& problem) {
  const SharedStep teachers = teacher_step();
  const Record& taught = teachers.result(problem);
  return transfer_through_levels(problem, [&](const Problem& step, NetworkSurrogate& student) {
    const Record& labels = labels_of_level(taught, step.low.size());
    const Dataset soft{all_rows(step.low, step.high).x, labels.vector("mean")};
    warm_start(student, soft);
    const Vector rate_factors =
        (-step.settings.number("bfwl.beta") * labels.vector("variance")).array().exp();
    return Retraining{soft, 0, rate_factors};
  });
}

double bfwl_cost(const Settings& settings, const std::string& architecture,
                 const ProblemSize& size) {
  const Index parameters = architecture_of(settings, architecture, size.inputs).parameters();
  return stage_cost(settings, Stage::high, parameters, size.low_rows + size.high_rows) +
         middle_stages_cost(settings, parameters, size);
}

}  // namespace

Method bfwl_method() {
  return {.name = "bfwl",
          .is_network = true,
          .uses_low = true,
          .shares = {teacher_step(), low_stage_step()},
          .reads = {"network.", "train.", "bfwl.", "teacher."},
          .fit = fit_bfwl,
          .cost = bfwl_cost};
}

}  // namespace bifid
