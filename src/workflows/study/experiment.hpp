#pragma once

#include <filesystem>
#include <vector>

#include "workflows/campaign.hpp"
#include "workflows/study/plan.hpp"

namespace bifid {

/// Every key of an experiment file.
Schema experiment_schema();

/// The experiment file, if there is one, under the overrides. Throws InputError.
Settings experiment_settings(const std::filesystem::path& file, const Overrides& overrides);

/// The file itself, or else NAME.ini in the folder of shipped experiments, where there is one.
std::filesystem::path experiment_named(const std::string& name,
                                       const std::filesystem::path& folder);

/// An experiment whose tables are read, and whose simulators are checked but have not run. It has
/// one source of runs, and one more for each value of a sweep that changes the data.
class Experiment {
 public:
  /// Says what it read and how the rows will be drawn. Throws InputError.
  Experiment(Settings settings, const Notify& notify);

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] Plan plan() const;
  /// For a key that leaves the data as it is.
  void set(std::string_view key, std::string_view value) { settings_.set(key, value); }

  /// The rough seconds of each simulator run; none for tables.
  [[nodiscard]] const std::vector<double>& simulation_costs() const { return simulation_costs_; }
  /// Makes the runs that the journal lacks. Returns false where it was stopped.
  bool simulate(const std::filesystem::path& output, const Session& session, Journal& journal);

  /// By source. A simulator's outputs are NaN until simulate() has been called.
  [[nodiscard]] const std::vector<data::Runs>& runs() const { return runs_; }
  /// A line for each failed simulator run of a source.
  [[nodiscard]] Names failures(std::size_t source) const;

 private:
  struct Sampling {
    Settings settings;
    std::vector<Campaign> campaigns = {};  // [level]; none for tables
    Rows outputs = {};                     // those of data.outputs, among the simulator's
  };

  void add_simulator(const Case& first, const std::vector<Case>& cases, const Notify& notify);

  Settings settings_;
  std::vector<data::Runs> runs_;
  std::vector<Sampling> samplings_;  // [source]
  std::vector<DataShape> shapes_;    // [source]
  std::vector<double> simulation_costs_;
};

/// Sets network.hidden as De et al. choose it: try each width at a depth, and add a layer for as
/// long as the best error falls. Each depth is a small replication study on low-fidelity rows
/// alone, so no value that a study reports on has a say in the choice. Returns what it tried, or
/// nothing where it was stopped. Throws InputError where every network failed.
std::vector<SearchCandidate> search_architectures(Experiment& experiment, const Session& session,
                                                  Journal& journal);

}  // namespace bifid
