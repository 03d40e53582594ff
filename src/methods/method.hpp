#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "core/random.hpp"
#include "core/record.hpp"
#include "core/scalar_surrogate.hpp"
#include "core/settings.hpp"

namespace bifid {

/// The results of shared steps, by their recipes. A fit takes what it finds here and adds what it
/// computes, and gives the same result either way.
using SharedWork = Record::Entries<Record>;

/// What a method is given to fit one output.
struct Problem {
  /// The cheaper levels, cheapest first. There may be none, and any may be without rows.
  std::span<const Dataset> low;
  const Dataset& high;
  const Settings& settings;  // already scoped to the architecture and the method
  std::string architecture;  // "fnn" or "resnet"
  Random random;             // the same for every method of a member
  SharedWork& shared;
  /// A number for each row of `high`, from 0 without gaps. A method that holds out rows must hold
  /// out those of one number together. Where it is empty, each row stands alone.
  Rows groups = {};
  /// For each column of x, the input that it stands for. A categorical input has a column of 0 and
  /// 1 for each label. Where it is empty, each column is an input.
  Rows column_inputs = {};
  /// For each of `low` and then `high`, the columns that it lacks; see Level::lacks. Or empty.
  std::vector<Rows> lacks = {};
};

/// A training row that a method did not use. The user is always told.
struct LeftOutRow {
  Index level = 0;  // its place in Problem::low, after which comes Problem::high
  Index row = 0;
  std::string reason = {};
};

struct Fit {
  std::unique_ptr<ScalarSurrogate> surrogate;
  /// Mean squared training error in standardised units at loss_points equally spaced steps of each
  /// stage; empty where there is no such stage.
  Vector low_loss = {};
  Vector high_loss = {};
  /// Lines for the user, such as a hyperparameter on its bound.
  Names warnings = {};
  /// What else the method learnt, such as its jitter or its leave-one-out predictions.
  Record details = {};
  std::vector<LeftOutRow> left_out = {};
};

inline constexpr Index loss_points = 20;

struct ProblemSize {
  Index inputs = 0;
  Index low_rows = 0;  // of the largest cheaper level
  Index high_rows = 0;
  Index low_levels = 1;
};

/// A part of a fit that other fits would repeat, such as the training on the low-fidelity rows.
/// Every step may read those rows. What else it reads decides which fits can share its result.
struct SharedStep {
  std::string name;
  bool reads_high = false;
  bool reads_random = false;
  /// The name, and the value of each setting that the result depends on.
  std::string (*recipe)(const Settings&, const std::string& architecture) = nullptr;
  Record (*compute)(const Problem&) = nullptr;
  /// As Method::cost.
  double (*cost)(const Settings&, const std::string& architecture, const ProblemSize&) = nullptr;

  /// From Problem::shared, where it is computed first unless it is there.
  [[nodiscard]] const Record& result(const Problem& problem) const;
};

/// A recipe that turns the training rows of one output into a surrogate.
struct Method {
  std::string name;
  /// Baselines run once beside the architectures; the other methods run for each of them.
  bool is_baseline = false;
  /// The result varies with the initial weights, and not with the data alone.
  bool is_network = false;
  bool uses_low = false;
  /// Studies compare the other methods with this one.
  bool is_reference = false;
  /// It needs no folds, as Fit::details holds its prediction of each row of `high` from the other
  /// rows: "loo_mean", and the 95% interval from "loo_lower" to "loo_upper". It may add the
  /// RMSE that it expects at new points as "expected_error", and as "low_share" the share of its
  /// square that more low-fidelity rows would remove.
  bool validates_itself = false;
  std::vector<SharedStep> shares = {};
  /// Prefixes of the keys that the result depends on.
  Names reads;
  /// Throws ComputeError where the fit fails.
  Fit (*fit)(const Problem&) = nullptr;
  /// Rough seconds on one core, without the shared steps. Throws InputError where the settings
  /// disagree or the problem is past the method's limits, so callers ask first.
  double (*cost)(const Settings&, const std::string& architecture, const ProblemSize&) = nullptr;
};

// Methods and loaders whose files need no header of their own.
Method standard_method();
Method bftl1_method();
Method bftl2_method();
Method bfwl_method();
Method low_only_method();
Method mean_method();
Method linear_method();
std::unique_ptr<ScalarSurrogate> load_linear(const Record& record);

std::span<const Method> all_methods();
/// Throws InputError for an unknown name.
const Method& find_method(std::string_view name);
/// The settings of every method.
Schema method_schema();

/// The inverse of ScalarSurrogate::save(). Throws InputError for a damaged or unknown record.
std::unique_ptr<ScalarSurrogate> load_surrogate(const Record& record);

}  // namespace bifid
