#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "core/record.hpp"
#include "core/settings.hpp"
#include "core/transport.hpp"
#include "parallel/journal.hpp"
#include "parallel/world.hpp"

namespace bifid {

/// Work for all ranks.
struct Job {
  std::string kind;   // its line in the table of jobs.cpp
  std::string label;  // shown with its progress, such as "training"
  Record context;     // sent once to each rank
  std::vector<Task> tasks;
};

/// The JobFactory of the program: looks the job's kind up in the table.
TaskFunction make_job(std::string_view context);

/// Runs the tasks with a progress line. Each outcome goes to the journal, if there is one, and then
/// to `on_outcome`. Returns false where the job was stopped with tasks left.
bool run_job(World& world, Journal* journal, Job job,
             const std::function<void(const Outcome&)>& on_outcome);

/// OUTPUT.journal
std::filesystem::path journal_path(const std::filesystem::path& output);

/// The keys of every command that computes: study.seed and run.time_limit.
Schema seed_schema();
void apply_time_limit(const Settings& settings, World& world);

/// The experiment file, unless the path is empty, and over it the command line.
Settings load_settings(Schema schema, const std::filesystem::path& experiment,
                       const Arguments& arguments);

}  // namespace bifid
