// bifid._core: the workflows from file to file, for the package around it. Each call runs without
// Python's lock, on a thread that bifid/_calls.py starts for it.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <atomic>

#include "bifid/core/error.hpp"
#include "cli/adapt_text.hpp"
#include "cli/model_text.hpp"
#include "cli/program.hpp"
#include "cli/propagation_text.hpp"
#include "cli/summary_text.hpp"
#include "core/stop.hpp"
#include "core/stop_scope.hpp"
#include "core/version.hpp"
#include "simulators/function.hpp"
#include "tables/pools.hpp"
#include "tables/scan.hpp"
#include "workflows/adapt.hpp"
#include "workflows/export.hpp"
#include "workflows/fit.hpp"
#include "workflows/predict.hpp"
#include "workflows/propagate.hpp"
#include "workflows/study.hpp"

namespace bifid {
namespace {

namespace nb = nanobind;
using Path = std::filesystem::path;

/// How one call reports to Python, and how Python stops it.
struct Caller {
  Notify notify;
  std::function<void(std::string label, std::size_t done, std::size_t tasks, bool ended)> progress;
  std::atomic<bool> is_stopped = false;

  template <typename Workflow>
  auto operator()(const Workflow& workflow) {
    const StopScope scope(is_stopped);
    Executor executor(make_job);
    const auto show = [&](const std::string& label, const JobProgress& job, bool ended) {
      progress(label, job.done, job.tasks, ended);
    };
    try {
      return workflow(Session{executor, notify, show});
    } catch (const Stopped&) {
      throw ComputeError("the work was stopped before its end; raise run.time_limit");
    }
  }
};

void fit_to_file(Caller& caller, const Overrides& overrides, const Path& output) {
  const Settings settings = load_settings(fit_schema(), {}, overrides);
  caller([&](const Session& session) {
    const FittedModel model =
        fit_model(load_runs(settings, session.notify), settings, session).model;
    write_model(output, model);
    for (const std::string& warning : model_warnings(model)) session.notify(warning);
  });
}

/// The columns, and the numbers row by row.
std::pair<Names, std::vector<double>> predict_rows(const FittedModel& model, Caller& caller,
                                                   const Path& points, const Overrides& overrides) {
  const ReadOptions reading = read_options(load_settings(reading_schema(), {}, overrides));
  const Names columns = prediction_columns(model);
  std::vector<double> numbers;
  const auto keep = [&](const Matrix& /*points*/, const Matrix& rows) {
    const Matrix by_row = rows.transpose();
    numbers.insert(numbers.end(), by_row.data(), by_row.data() + by_row.size());
  };
  caller([&](const Session& session) {
    predict_blocks(model, points, reading, session.notify, std::ssize(columns), keep);
  });
  return {columns, std::move(numbers)};
}

auto predict_array(const FittedModel& model, Caller& caller, const Path& points,
                   const Overrides& overrides) {
  auto [columns, numbers] = [&] {
    const nb::gil_scoped_release released;
    return predict_rows(model, caller, points, overrides);
  }();
  const nb::ndarray<nb::numpy, double> view(numbers.data(),
                                            {numbers.size() / columns.size(), columns.size()});
  return nb::make_tuple(columns, nb::cast(view, nb::rv_policy::copy));
}

void propagate_to_file(const FittedModel& whole, Caller& caller, const Overrides& overrides,
                       const Path& output) {
  const Settings settings = load_settings(propagate_schema(), {}, overrides);
  const FittedModel model = propagated_outputs(whole, settings);
  caller([&](const Session& session) {
    const InputSource source = read_input_source(settings, model.data, session.notify);
    write_uq_file(output, propagate_model(model, source, settings, session),
                  session.provenance(settings));
  });
}

void study_to_file(Caller& caller, const std::string& experiment, const Path& shipped,
                   const Overrides& overrides, const Path& output, bool force) {
  const Settings settings = experiment_settings(experiment_named(experiment, shipped), overrides);
  caller([&](const Session& session) {
    Experiment checked(settings, session.notify);
    const ResultsSummary summary = perform_study(checked, {output, force}, session);
    for (const std::string& line : summary.failed_simulations) session.notify("warning: " + line);
    if (!summary.complete)
      session.notify("warning: the study is incomplete; the same call resumes it");
  });
}

void adapt_to_file(Caller& caller, const std::string& source, const Overrides& overrides,
                   const Path& output, bool force) {
  const Settings settings = adapt_settings(source, overrides);
  const bool has_event = !settings.text("adapt.event").empty();
  caller([&](const Session& session) {
    const AdaptOutcome outcome = adapt_model(
        settings, {output, force}, session,
        [&](const AdaptProgress& now) { session.notify(format_adapt_progress(now, has_event)); });
    if (!outcome.failures.empty()) {
      session.notify("warning: " + count_of(std::ssize(outcome.failures), "run") +
                     " failed; the first: " + outcome.failures.front());
    }
    for (const std::string& warning : model_warnings(outcome.fit.model)) session.notify(warning);
  });
}

/// A point's values by name, with a label as text and a whole number as such.
using NamedPoint =
    std::vector<std::pair<std::string, std::variant<double, long long, std::string>>>;
/// Gives the outputs of a level at a point, or why there are none, or nothing after a stop.
using PythonRun = std::function<std::optional<std::variant<std::string, std::vector<double>>>(
    Index level, NamedPoint point)>;

NamedPoint named_point(const Inputs& inputs, const Vector& point) {
  NamedPoint named;
  for (Index j = 0; j < inputs.size(); ++j) {
    auto& value = named.emplace_back(inputs.names[j], point[j]).second;
    if (inputs.kind(j) == InputKind::whole) value = std::llround(point[j]);
    if (inputs.kind(j) == InputKind::categorical) value = inputs.labels(j)[std::lround(point[j])];
  }
  return named;
}

void adapt_function(Caller& caller, const PythonRun& run, const Names& outputs,
                    const std::vector<double>& costs, const std::string& identity,
                    Overrides overrides, const Path& output, bool force) {
  const auto simulate = [&](Index level, const Inputs& inputs, const Vector& point) {
    const auto answer = run(level, named_point(inputs, point));
    if (!answer) throw Stopped{};
    if (const auto* reason = std::get_if<std::string>(&*answer)) throw ComputeError(*reason);
    return std::get<std::vector<double>>(*answer);
  };
  const LentFunction lent({outputs, costs, identity, simulate});
  overrides.emplace_back("data.model", function_simulator().name);
  overrides.emplace_back("function.handle", lent.handle());
  adapt_to_file(caller, "", overrides, output, force);
}

std::string format_of_file(const Path& file) {
  const h5::Reader root = h5::Reader::open(file);
  return root.has_attribute("format") ? root.text("format") : "";
}

std::string summary_of_model(const FittedModel& model, const Path& file, const std::string& name) {
  const std::optional<AdaptHistory> history = read_adapt_history(file);
  return format_model(name, model) + (history ? "\n" + format_adapt_history(*history) : "");
}

/// The words are bytes, as the name of a file need not be valid text.
int run_without_mpi(const std::vector<nb::bytes>& given, const Path& experiments,
                    const Names& reporter) {
  Names words;
  for (const nb::bytes& word : given) words.emplace_back(word.c_str(), word.size());
  return run_program(words, {experiments, reporter}, []() -> std::unique_ptr<Link> {
    throw InputError(
        "this bifid came from pip and has no MPI; start it once, without mpirun or srun, and it "
        "takes every core");
  });
}

void define_module(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  module.attr("version") = build_info().version;
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    const auto raise = [](const char* name, const Error& error) {
      const std::string_view text = error.what();
      const nb::object message =
          nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
      PyErr_SetObject(nb::module_::import_("bifid._errors").attr(name).ptr(), message.ptr());
    };
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& error) {
      raise("InputError", error);
    } catch (const ComputeError& error) {
      raise("ComputeError", error);
    } catch (const Error& error) {
      raise("StorageError", error);
    }
  });

  nb::class_<Caller>(module, "Caller")
      .def("__init__",
           [](Caller* self, Notify notify, decltype(Caller::progress) progress) {
             new (self) Caller{std::move(notify), std::move(progress)};
           })
      .def("stop", [](Caller& self) { self.is_stopped = true; });

  nb::class_<FittedModel>(module, "Model")
      .def_static("read", read_model, unlocked)
      .def_prop_ro("inputs", [](const FittedModel& self) { return self.data.inputs.names; })
      .def_prop_ro("outputs", [](const FittedModel& self) { return self.data.outputs; })
      .def("labels", [](const FittedModel& self, Index j) { return self.data.inputs.labels(j); })
      .def("summary", summary_of_model)
      .def("predict", predict_array)
      .def("propagate", propagate_to_file, unlocked)
      .def(
          "export",
          [](const FittedModel& self, const Path& to) {
            export_model(self, {to, true});
          },
          unlocked);

  module.def("main", run_without_mpi);
  module.def("format_of", format_of_file);
  module.def("fit", fit_to_file, unlocked);
  module.def("study", study_to_file, unlocked);
  module.def("adapt", adapt_to_file, unlocked);
  module.def("adapt_function", adapt_function, unlocked);
  module.def("propagation_summary",
             [](const Path& file) { return format_propagation(read_uq_file(file)); });
  module.def("study_summary", [](const Path& file) { return format_summary(read_summary(file)); });
}

}  // namespace
}  // namespace bifid

NB_MODULE(_core, module) { bifid::define_module(module); }  // NOLINT
