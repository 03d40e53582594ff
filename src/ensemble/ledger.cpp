#include "ensemble/ledger.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <unordered_set>

namespace bifid {
namespace {

constexpr std::string_view teacher_prefix = "teacher/";

/// Cuts the number after the last slash off a key; -1 if there is none.
Index take_last_number(std::string_view& key) {
  const std::size_t slash = key.rfind('/');
  const double number = parse_number(key.substr(slash + 1)).value_or(-1);
  key = key.substr(0, slash);
  return number >= 0 && number < 1e15 ? static_cast<Index>(number) : -1;
}

bool has_low_stage(const Recipe& recipe) {
  return recipe.method->is_network && recipe.method->uses_low;
}

/// Equal for recipes whose members draw the same rows and random streams.
std::string draw_identity(const Recipe& recipe) {
  return fmt::format("{} {} {} {} {}", name_of(recipe.study), recipe.settings.text("study.seed"),
                     recipe.rows.low, recipe.rows.high, recipe.rows.validation);
}

/// For each recipe, the first one that has the same low-fidelity stage.
std::vector<std::size_t> low_stage_leaders(const Plan& plan) {
  std::map<std::string, std::size_t> first;
  std::vector<std::size_t> leaders;
  for (const Recipe& recipe : plan.recipes) {
    const std::string stage =
        has_low_stage(recipe)
            ? fmt::format("{} {} {} {}", recipe.source, draw_identity(recipe), recipe.architecture,
                          low_stage_recipe(recipe.settings, recipe.architecture))
            : std::to_string(leaders.size());
    leaders.push_back(first.emplace(stage, leaders.size()).first->second);
  }
  return leaders;
}

/// A function of each recipe, evaluated once.
template <typename Cost>
std::vector<double> cost_by_recipe(const Plan& plan, const Cost& cost) {
  std::vector<double> costs;
  costs.reserve(plan.recipes.size());
  for (const Recipe& recipe : plan.recipes) {
    costs.push_back(cost(recipe, recipe.size(plan.shapes[recipe.source])));
  }
  return costs;
}

}  // namespace

Ledger::Ledger(const Plan& plan, std::string prefix)
    : plan_(plan), prefix_(std::move(prefix)), scope_by_recipe_(plan.recipes.size()) {
  for (const Series& series : plan.series) {
    recipe_by_scope_[scope(series)] = series.recipe;
    if (scope_by_recipe_[series.recipe].empty()) scope_by_recipe_[series.recipe] = scope(series);
  }
  for (const Recipe& recipe : plan.recipes) {
    results_.emplace_back(recipe.distinct_members() * plan.outputs(recipe));
  }
}

std::string Ledger::scope(const Series& series) const { return prefix_ + "/" + series.name; }

bool Ledger::absorb(const Outcome& entry) {
  if (entry.key.starts_with(teacher_prefix)) lessons_[entry.key] = entry;
  if (!entry.key.starts_with(prefix_ + "/")) return true;
  std::string_view key = entry.key;
  const Index output = take_last_number(key);
  const Index member = take_last_number(key);
  const auto found = recipe_by_scope_.find(key);
  if (found == recipe_by_scope_.end()) return false;
  const Recipe& recipe = plan_.recipes[found->second];
  const Index outputs = plan_.outputs(recipe);
  if (member < 0 || member >= recipe.distinct_members() || output < 0 || output >= outputs) {
    return false;
  }
  results_[found->second][member * outputs + output] =
      FitResult::load(Record::decode(entry.output));
  return true;
}

void Ledger::for_each_missing(
    const std::function<void(const FitId&, const Recipe&)>& action) const {
  for (Index index = 0; index < std::ssize(results_); ++index) {
    const Recipe& recipe = plan_.recipes[index];
    const Index outputs = plan_.outputs(recipe);
    for (Index place = 0; place < std::ssize(results_[index]); ++place) {
      if (results_[index][place].status != FitStatus::not_run) continue;
      action({index, place / outputs, place % outputs}, recipe);
    }
  }
}

/// A teacher is named by a hash of all that it depends on, so a stale one is never found.
Names Ledger::teacher_scopes(const Names& data_marks) const {
  Names scopes;
  for (const Recipe& recipe : plan_.recipes) {
    Random hash = Random(0).fork(data_marks[recipe.source]).fork(draw_identity(recipe));
    for (const auto& [key, value] : recipe.settings.values({"teacher."})) {
      hash = hash.fork(key).fork(value);
    }
    scopes.push_back(fmt::format("{}{:016x}", teacher_prefix, hash.bits()));
  }
  return scopes;
}

std::string Ledger::teacher_key(const Names& scopes, const FitId& id) const {
  const Index draw = plan_.recipes[id.recipe].study == Study::replication ? id.member : 0;
  return fmt::format("{}/{}/{}", scopes[id.recipe], draw, id.output);
}

std::vector<Task> Ledger::teaching_tasks(const Names& data_marks) const {
  const Names scopes = teacher_scopes(data_marks);
  const auto costs = cost_by_recipe(plan_, [](const Recipe& recipe, const ProblemSize& size) {
    return recipe.method->has_teacher ? teacher_cost(recipe.settings, size) : 0;
  });
  std::vector<Task> tasks;
  std::unordered_set<std::string> planned;
  for_each_missing([&](const FitId& id, const Recipe& recipe) {
    if (!recipe.method->has_teacher) return;
    const std::string key = teacher_key(scopes, id);
    if (lessons_.contains(key) || !planned.insert(key).second) return;
    tasks.push_back({key, teaching_task(id), costs[id.recipe]});
  });
  return tasks;
}

std::vector<Outcome> Ledger::entries_without_teacher(const Names& data_marks) const {
  const Names scopes = teacher_scopes(data_marks);
  std::vector<Outcome> entries;
  for_each_missing([&](const FitId& id, const Recipe& recipe) {
    const auto lesson = lessons_.find(teacher_key(scopes, id));
    if (!recipe.method->has_teacher || lesson == lessons_.end() || !lesson->second.failed) return;
    entries.push_back(
        entry_for(id, FitResult::failure("the teacher failed: " + lesson->second.output)));
    entries.back().start = lesson->second.start;
  });
  return entries;
}

std::vector<Task> Ledger::fitting_tasks(const Names& data_marks) {
  const Names scopes = teacher_scopes(data_marks);
  const std::vector<std::size_t> leaders = low_stage_leaders(plan_);
  std::map<std::tuple<std::size_t, Index, Index>, std::vector<FitOrder>> groups;
  for_each_missing([&](const FitId& id, const Recipe& recipe) {
    FitOrder order{id};
    if (recipe.method->has_teacher) {
      const auto lesson = lessons_.find(teacher_key(scopes, id));
      if (lesson != lessons_.end()) order.lesson = lesson->second.output;
    }
    groups[{leaders[id.recipe], id.member, id.output}].push_back(order);
  });

  const auto own_costs = cost_by_recipe(plan_, [](const Recipe& recipe, const ProblemSize& size) {
    return recipe.method->cost(recipe.settings, recipe.architecture, size);
  });
  const auto stage_costs = cost_by_recipe(plan_, [](const Recipe& recipe, const ProblemSize& size) {
    return has_low_stage(recipe) ? low_stage_cost(recipe.settings, recipe.architecture, size) : 0;
  });
  std::vector<Task> tasks;
  fits_by_task_.clear();
  for (const auto& [group, orders] : groups) {
    Task task{std::to_string(tasks.size()), fitting_task(orders), stage_costs[std::get<0>(group)]};
    std::vector<FitId>& fits = fits_by_task_.emplace_back();
    for (const FitOrder& order : orders) {
      task.cost += own_costs[order.id.recipe];
      fits.push_back(order.id);
    }
    tasks.push_back(std::move(task));
  }
  return tasks;
}

Outcome Ledger::entry_for(const FitId& id, const FitResult& result) const {
  return {.key = fmt::format("{}/{}/{}", scope_by_recipe_[id.recipe], id.member, id.output),
          .failed = result.status == FitStatus::failed,
          .output = result.save().encode(),
          .seconds = result.seconds};
}

std::vector<Outcome> Ledger::entries_of(const Outcome& task) const {
  const std::vector<FitId>& fits = fits_by_task_.at(std::stoul(task.key));
  const std::vector<FitResult> results =
      task.failed ? std::vector(fits.size(), FitResult::failure(task.output))
                  : results_of(task.output);
  std::vector<Outcome> entries;
  double start = task.start;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    Outcome& entry = entries.emplace_back(entry_for(fits[i], results.at(i)));
    entry.rank = task.rank;
    entry.start = std::exchange(start, start + entry.seconds);
  }
  return entries;
}

const FitResult& Ledger::result(const Series& series, Index member, Index output) const {
  const Recipe& recipe = plan_.recipe_of(series);
  return results_[series.recipe]
                 [member % recipe.distinct_members() * plan_.outputs(recipe) + output];
}

Matrix Ledger::rmse(const Series& series) const {
  const Recipe& recipe = plan_.recipe_of(series);
  return Matrix::NullaryExpr(
      recipe.members, plan_.outputs(recipe),
      [&](Index member, Index output) { return result(series, member, output).rmse; });
}

Index Ledger::count(FitStatus status) const {
  Index total = 0;
  for (const auto& results : results_)
    total += std::ranges::count(results, status, &FitResult::status);
  return total;
}

}  // namespace bifid
