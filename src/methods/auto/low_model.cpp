#include "methods/auto/low_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/dataset.hpp"
#include "core/groups.hpp"
#include "core/statistics.hpp"
#include "data/related_rows.hpp"
#include "methods/auto/constants.hpp"
#include "methods/auto/jumps.hpp"
#include "methods/auto/low_network.hpp"
#include "methods/encoding.hpp"

namespace bifid {
namespace {

/// The places of the points that have no twin.
Rows lone_points(const Rows& twins) {
  Rows lone = single_groups(std::ssize(twins));
  std::erase_if(lone, [&](Index point) { return twins[point] >= 0; });
  return lone;
}

/// Whether outputs follow those of their twins, by three deviations of Pearson's coefficient.
bool follows_twins(const Vector& y, const Rows& twins, const Vector& twin_values) {
  const Rows paired = other_columns(lone_points(twins), y.size());
  Rows partners;
  for (const Index row : paired) partners.push_back(twins[row]);
  const double deviations = std::sqrt(std::max<Index>(std::ssize(paired) - 1, 0));
  return std::abs(correlation(y(paired), twin_values(partners))) * deviations > 3;
}

/// The sets of levels to build on, given the usable ones with the closest first. Their number is
/// bounded, so that the time grows no faster than the levels.
std::vector<Rows> link_sets(Rows ranked, bool is_between) {
  if (ranked.empty()) return {};
  std::vector<Rows> sets{{ranked.front()}};
  if (ranked.size() == 1) return sets;
  // The dearest level may follow the output in a way that a correlation cannot show.
  const Index dearest = std::ranges::max(ranked);
  if (!is_between || dearest != ranked.front())
    sets.push_back({dearest == ranked.front() ? ranked[1] : dearest});
  ranked.resize(std::min(std::ssize(ranked), auto_constants.most_joint_links));
  sets.emplace_back(ranked.rbegin(), ranked.rend());
  return sets;
}

}  // namespace

Readings choosing_probes(const Readings& probes, const Random& random) {
  constexpr Index most_choosing_probes = 150;
  if (probes.x.rows() == 0) return {};
  Readings some = probes.select(some_rows(most_choosing_probes, probes.x.rows(), random));
  for (Reading& level : some.levels) level.mean += level.deviation;
  return some.exact();
}

LowModels::LowModels(const ScreenedRows& rows, const Random& random, Names& warnings)
    : rows_(&rows), random_(random) {
  for (const Dataset& own : rows.low) {
    const Index level = std::ssize(models_);
    LevelModel model;
    try {
      if (output_varies(own))
        model = own.size() > most_low_gp_rows ? large_model(level) : gaussian_model(own, level);
    } catch (const ComputeError& error) {
      warnings.push_back(
          fmt::format("the {} fidelity was left out: {}", rows.name_of_level(level), error.what()));
    }
    models_.push_back(std::move(model));
    // Among few rows, noise fits something by chance. But what its twins share is no noise to them.
    LevelModel& last = models_.back();
    if (last.rung.exists() && last.relative_error > auto_constants.noise_error &&
        !follows_twins(rows.high.y, twins(rows.high.x, level), last.tested.y)) {
      last.rung = {};
    }
  }
}

Ladder LowModels::ladder() const {
  Ladder ladder;
  for (const LevelModel& model : models_) ladder.rungs.push_back(model.rung);
  return ladder;
}

Random LowModels::stream(Index level) const { return level == 0 ? random_ : random_.fork(level); }

/// With the columns that the level lacks as its own rows have them.
Matrix LowModels::as_level(Matrix points, Index level) const {
  for (const Index j : rows_->lacks[level]) points.col(j).setConstant(rows_->low[level].x(0, j));
  return points;
}

/// For each point, its place among the level's tested rows, or -1.
Rows LowModels::twins(const Matrix& points, Index level) const {
  const Dataset& tested = models_[level].tested;
  if (tested.size() == 0) return Rows(points.rows(), -1);
  return match_rows(as_level(points, level), tested.x);
}

Readings LowModels::held_out(const Matrix& points) const {
  Readings readings{points};
  for (const LevelModel& model : models_) {
    Reading reading = model.rung.read(readings);
    const Rows places = model.rung.blend ? twins(points, std::ssize(readings.levels)) : Rows{};
    for (Index i = 0; i < std::ssize(places); ++i) {
      if (places[i] < 0) continue;
      reading.mean[i] = model.held_out_mean[places[i]];
      reading.deviation[i] = reading.unexplained[i] = model.held_out_deviation[places[i]];
    }
    readings.levels.push_back(std::move(reading));
  }
  return readings;
}

Readings LowModels::probes() const {
  constexpr Index most_probes = 300;
  const Matrix& high = rows_->high.x;
  Matrix all(0, high.cols());
  for (Index level = 0; level < std::ssize(models_); ++level) {
    if (models_[level].tested.size() == 0) continue;
    const Matrix own = rows_->completed(models_[level].tested.x, level);
    all = stacked(all, own(lone_points(match_rows(own, high)), every));
  }
  if (all.rows() == 0) return {all};
  Readings readings{all(some_rows(most_probes, all.rows(), random_.fork("probes")), every)};
  for (const LevelModel& model : models_) {
    Reading reading = model.rung.read(readings);
    const Rows places =
        model.rung.exists() ? twins(readings.x, std::ssize(readings.levels)) : Rows{};
    if (model.rung.surrogate) {
      reading.deviation = reading.unexplained = Vector::Constant(
          readings.x.rows(), model.relative_error * OutputScaling::fit(model.tested.y).spread);
    }
    for (Index i = 0; i < std::ssize(places); ++i) {
      if (places[i] < 0) continue;
      reading.deviation[i] = reading.unexplained[i] =
          model.held_out_mean[places[i]] - model.tested.y[places[i]];
    }
    readings.levels.push_back(std::move(reading));
  }
  return readings;
}

std::vector<LowColumns> LowModels::offers(const Dataset& rows, Index level) const {
  const bool is_between = level < std::ssize(rows_->low);
  const Readings unseen = held_out(rows.x);
  Rows usable;
  std::vector<double> closeness(models_.size());
  for (Index k = 0; k < std::ssize(models_); ++k) {
    // A level between others is read at any value of an input that it lacks, and must not vary.
    if (!models_[k].rung.exists() ||
        (is_between && !std::ranges::includes(rows_->lacks[k], rows_->lacks[level]))) {
      continue;
    }
    usable.insert(usable.begin(), k);
    closeness[k] = std::fmax(std::abs(correlation(unseen.levels[k].mean, rows.y)), 0);
  }
  std::ranges::stable_sort(usable, std::greater(), [&](Index k) { return closeness[k]; });

  const Readings readings = ladder().read(rows.x, false);
  std::vector<LowColumns> all;
  for (const Rows& links : link_sets(usable, is_between)) {
    LowColumns low{links,
                   "",
                   readings.view(links).values,
                   readings.levels[links.back()].mean,
                   Matrix(2, links.size()),
                   0};
    Names sources;
    for (Index k = 0; k < std::ssize(links); ++k) {
      low.corners.col(k) = corners_of(rows_->low[links[k]].y);
      low.signal_share = std::max(low.signal_share, models_[links[k]].signal_share);
      sources.push_back(rows_->name_of_level(links[k]));
    }
    std::ranges::sort(sources);
    if (rows_->low.size() > 1 || rows_->has_surplus) low.name = ", from " + join(sources, " + ");
    const LevelModel& last = models_[links.back()];
    const Rows places = last.rung.blend ? twins(rows.x, links.back()) : Rows{};
    for (Index i = 0; i < std::ssize(places); ++i) {
      if (places[i] >= 0) low.observed[i] = last.tested.y[places[i]];
    }
    all.push_back(std::move(low));
  }
  return all;
}

std::vector<LowColumns> LowModels::offers_to_high() const {
  std::vector<LowColumns> all = offers(rows_->high, std::ssize(models_));
  if (all.empty()) return all;
  const Index level = all.front().links.front();
  const LevelModel& model = models_[level];
  Dataset low = rows_->low[level];
  // At a jump the network's slopes are wild, and it knows the twins far better than new points.
  constexpr double most_relative_error = 0.1;
  if (rows_->high.size() > auto_constants.few_rows || model.relative_error >= most_relative_error ||
      jump_height(at_most(most_extent_rows, low, stream(level).fork("jump"))) > 0) {
    return all;
  }
  // A level that builds on others may have few rows, but its model knows what those know.
  if (model.losses.size() > 0) {
    const Matrix& extent = rows_->space.extent;
    low.x =
        as_level(extent(some_rows(most_extent_rows, extent.rows(), stream(level)), every), level);
    low.y = ladder().read(low.x, false).levels[level].mean;
  }
  all.front().tuning =
      std::make_shared<FineTuning>(FineTuning::learn(low, stream(level).fork("tuning")));
  return all;
}

/// Related rows leave together, and so do the twins of a high-fidelity group.
Rows LowModels::groups_at(const Dataset& rows, Index level) const {
  Rows labels = groups_among(rows.x, as_level(rows_->high.x, level), rows_->groups);
  for (Index row = 0; row < rows.size(); ++row) {
    if (labels[row] < 0) labels[row] = -1 - row;
  }
  const RelatedRows related = find_related_rows(rows.x, label_columns(rows_->space.column_inputs));
  return merged_groups(related.groups, numbered_groups(labels));
}

/// Anchored at the rows of the dearer levels that have no twin, as far as those are few.
std::shared_ptr<const LowError> LowModels::error_of(const Rung& rung, const Dataset& rows,
                                                    Index level) const {
  constexpr Index most_correcting_rows = 400;
  Matrix lone(0, rows.x.cols());
  for (Index dearer = std::ssize(rows_->low); dearer > level; --dearer) {
    const Matrix& x = dearer < std::ssize(rows_->low) ? rows_->low[dearer].x : rows_->high.x;
    const Rows own = lone_points(match_rows(as_level(x, level), rows.x));
    if (lone.rows() + std::ssize(own) <= most_correcting_rows) lone = stacked(lone, x(own, every));
  }
  if (lone.rows() == 0) return nullptr;
  const Blend::Part& first = rung.blend->parts().front();
  return LowError::anchored_at(ladder().read(lone, false).view(first.links).values, first.component,
                               rung.calibration->overall_factor());
}

LevelModel LowModels::gaussian_model(const Dataset& rows, Index level) const {
  const Rows groups = groups_at(rows, level);
  const std::vector<LowColumns> lows = offers(rows, level);
  const InputSpace space{as_level(rows_->space.extent, level), rows_->space.column_inputs};
  Readings elsewhere = choosing_probes(probes(), stream(level).fork("choosing"));
  if (elsewhere.x.rows() > 0) elsewhere.x = as_level(elsewhere.x, level);
  ModelAveraging averaging(candidates_for(rows, space, lows, !lows.empty()),
                           {held_out(rows.x), groups, elsewhere}, stream(level));
  const Selection best = averaging.select();
  LevelModel model = level_model_of(best, rows, groups);
  model.rung.error = error_of(model.rung, rows, level);
  if (!best.level_shares.empty()) {
    const Vector errors = errors_without_levels(averaging, best, rows.y, models_).cwiseMin(1);
    model.losses = (errors.array().square() - std::pow(model.relative_error, 2)).max(0);
  }
  return model;
}

/// Gaussian processes of some rows, or a network of nearly all: whichever predicts the rest best.
LevelModel LowModels::large_model(Index level) const {
  const Dataset& low = rows_->low[level];
  const Random random = stream(level);
  const Rows order = random.fork("split").permutation(low.size());
  const Index spare = std::min<Index>(low.size() / 10, 5000);
  const Dataset test = rows_of(low, Rows(order.begin(), order.begin() + spare));
  const Dataset training = rows_of(low, Rows(order.begin() + spare, order.end()));

  LevelModel best = gaussian_model(at_most(most_low_gp_rows, training, random.fork("rows")), level);
  double least = relative_error_of(best.rung.blend->mean(ladder().read(test.x, false)), test.y);
  // The surplus of high-fidelity rows is learnt by transfer, from the largest cheaper level.
  const bool is_surplus = rows_->has_surplus && level > 0 && level + 1 == std::ssize(rows_->low);
  const Dataset* cheaper = is_surplus ? &*std::max_element(rows_->low.begin(), rows_->low.end() - 1,
                                                           [](const Dataset& a, const Dataset& b) {
                                                             return a.size() < b.size();
                                                           })
                                      : nullptr;
  for (const auto& network : low_networks(training, cheaper, random.fork("network"))) {
    // Its error is the same at the rows as elsewhere, so the noise of a link stands for it.
    LevelModel rival = level_model_of(network, test);
    if (!(rival.relative_error < least)) continue;
    least = rival.relative_error;
    best = std::move(rival);
  }
  return best;
}

}  // namespace bifid
