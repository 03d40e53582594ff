#include "methods/auto/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "bifid/core/error.hpp"
#include "core/groups.hpp"
#include "methods/auto/constants.hpp"

namespace bifid {
namespace {

/// Candidates compete on this many rows at most; the winners are then refined on more.
constexpr Index most_searched_rows = 400;

double log_weight(const CandidateFit& fit, double log_evidence, const Vector& residuals) {
  const auto rows = static_cast<double>(residuals.size());
  const double error = std::hypot(residuals.stableNorm() / std::sqrt(rows),
                                  auto_constants.probe_share * fit.expected_error());
  return auto_constants.evidence_power * log_evidence -
         auto_constants.error_power * rows * std::log(error + std::numeric_limits<double>::min()) -
         std::log(fit.candidate().rivals);
}

/// Systematic sampling in proportion to exp(log_weights).
Rows counts_by_weight(const Vector& log_weights, Index picks) {
  Vector running = (log_weights.array() - log_weights.maxCoeff()).exp();
  // Together the hopeless ones could earn a pick, and one of them can spoil an accurate mean.
  running = (running.array() < auto_constants.least_weight).select(0, running);
  std::partial_sum(running.begin(), running.end(), running.begin());
  Rows counts(running.size());
  for (Index k = 0; k < picks; ++k) {
    const double place =
        running.maxCoeff() * (static_cast<double>(k) + 0.5) / static_cast<double>(picks);
    ++counts[std::lower_bound(running.begin(), running.end(), place) - running.begin()];
  }
  return counts;
}

/// Picks, again and again, the candidate that brings the mean of the picks closest to the rows.
Rows counts_by_stacking(const std::vector<const Score*>& scores, Index picks) {
  Rows counts(scores.size());
  Vector sum = Vector::Zero(scores.front()->residuals.size());
  for (Index pick = 0; pick < picks; ++pick) {
    const auto best = std::ranges::min_element(
        scores, {}, [&](const Score* score) { return (sum + score->residuals).stableNorm(); });
    sum += (*best)->residuals;
    ++counts[best - scores.begin()];
  }
  return counts;
}

double share_of(const Rows& counts, std::size_t k) {
  return static_cast<double>(counts[k]) /
         static_cast<double>(std::accumulate(counts.begin(), counts.end(), Index{0}));
}

std::string describe_shares(const std::map<std::string, double>& shares) {
  std::vector<std::pair<std::string, double>> ranked(shares.begin(), shares.end());
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<std::string, double>::second);
  ranked.resize(std::min<std::size_t>(ranked.size(), 2));
  Names parts;
  for (const auto& [name, share] : ranked)
    parts.push_back(fmt::format("{} ({:.0f}%)", name, 100 * share));
  return join(parts, "; ");
}

}  // namespace

Selection stacked_selections(Selection first, Selection second, const Vector& y) {
  constexpr double least_share = 0.05;
  const Vector gap = second.held_out.mean - first.held_out.mean;
  double share = gap.dot(y - first.held_out.mean) / gap.squaredNorm();
  if (!(share > least_share)) return first;
  if (share > 1 - least_share) return second;
  if (share > 0.5) {
    std::swap(first, second);
    share = 1 - share;
  }
  Mixture mixture(y.size());
  mixture.add(first.held_out, 1 - share);
  mixture.add(second.held_out, share);
  first.held_out = mixture.moments();
  for (Blend::Part& part : first.parts) part.weight *= 1 - share;
  for (Blend::Part& part : second.parts) {
    part.weight *= share;
    first.parts.push_back(std::move(part));
  }
  for (auto& [level, own] : first.level_shares) own *= 1 - share;
  for (const auto& [level, own] : second.level_shares) first.level_shares[level] += share * own;
  first.description = fmt::format("{:.0f}% of [{}] and {:.0f}% of [{}]", 100 * (1 - share),
                                  first.description, 100 * share, second.description);
  return first;
}

ModelAveraging::ModelAveraging(const std::vector<Candidate>& candidates, HeldOutRows held_out,
                               const Random& random)
    : held_out_(std::move(held_out)),
      random_(random),
      searched_(some_rows(most_searched_rows, std::ssize(held_out_.groups), random.fork("rows"))) {
  Index parameters = 0;
  for (const Candidate& candidate : candidates) {
    try {
      fits_.emplace_back(candidate, held_out_, searched_, random.fork("starts"));
      parameters = std::max(parameters, candidate.form.parameters().size());
    } catch (const ComputeError&) {
      continue;
    }
  }

  const Index groups = group_count(held_out_.groups);
  const Index most_groups =
      std::min(most_searched_rows, auto_constants.groups_per_parameter * parameters);
  if (groups < 3 || groups > most_groups) return;
  folds_.resize(std::min<Index>(groups, has_few_rows() ? auto_constants.folds_of_few_rows
                                                       : auto_constants.folds_of_many_rows));
  const auto fold_of = [&](Index row) { return held_out_.groups[row] % std::ssize(folds_); };
  for (Index row = 0; row < std::ssize(held_out_.groups); ++row)
    folds_[fold_of(row)].held_out.push_back(row);
  for (Index fold = 0; fold < std::ssize(folds_); ++fold) {
    std::ranges::copy_if(searched_, std::back_inserter(folds_[fold].kept),
                         [&](Index row) { return fold_of(row) != fold; });
  }
}

bool ModelAveraging::has_few_rows() const {
  return std::ssize(held_out_.groups) <= auto_constants.few_rows;
}

/// How often each candidate of the field is picked, given its score.
Rows ModelAveraging::pick_counts(const Rows& field, const std::vector<const Score*>& scores) const {
  // Each pick may add a process to evaluate at every point, so large ones get few.
  if (!has_few_rows())
    return counts_by_stacking(scores,
                              std::clamp<Index>(1200 / std::ssize(held_out_.groups), 2, 12));
  Vector log_weights(std::ssize(field));
  for (Index k = 0; k < log_weights.size(); ++k) {
    log_weights[k] = log_weight(fits_[field[k]], scores[k]->log_evidence, scores[k]->residuals);
  }
  return counts_by_weight(log_weights, auto_constants.draws);
}

/// The candidates that could win without the fold, and so are worth a new search. They are ranked
/// with the fold's rows taken out of their scores, so that one which only the fold refutes is
/// among them.
Rows ModelAveraging::shortlist(const Rows& field, const Rows& counts, const Fold& fold) const {
  Rows places;  // of the kept rows among the searched ones
  for (const Index row : fold.kept)
    places.push_back(std::ranges::lower_bound(searched_, row) - searched_.begin());
  std::vector<std::pair<double, Index>> ranked;
  for (std::size_t k = 0; k < field.size(); ++k) {
    const CandidateFit& fit = fits_[field[k]];
    const Vector residuals = fit.score().residuals(places);
    double merit =
        counts[k] > 0 ? std::numeric_limits<double>::infinity() : -residuals.stableNorm();
    if (has_few_rows()) {
      const double log_evidence =
          fit.score().log_evidence - fit.log_densities()(fold.held_out).sum();
      merit = log_weight(fit, log_evidence, residuals);
    }
    ranked.emplace_back(-merit, field[k]);
  }
  std::sort(ranked.begin(), ranked.end());
  constexpr double hopeless_log_ratio = 6;
  const Index most =
      has_few_rows() ? auto_constants.shortlist_of_few_rows : auto_constants.shortlist_of_many_rows;
  Rows chosen;
  for (const auto& [demerit, candidate] : ranked) {
    if (std::ssize(chosen) == most) break;
    if (has_few_rows() && demerit > ranked.front().first + hopeless_log_ratio) break;
    chosen.push_back(candidate);
  }
  return chosen;
}

/// Null where the candidate fails without that fold.
const Score* ModelAveraging::score_without(Index candidate, Index fold) {
  const auto [entry, is_new] = fold_scores_.try_emplace({candidate, fold});
  std::optional<Score>& score = entry->second;
  try {
    if (is_new) score = fits_[candidate].rescore(folds_[fold].kept);
  } catch (const ComputeError&) {
    return nullptr;
  }
  return score ? &*score : nullptr;
}

Normals ModelAveraging::nested_predictions(const Rows& field, const Rows& counts) {
  const Index rows = std::ssize(held_out_.groups);
  Normals all{Vector(rows), Vector(rows)};
  for (Index fold = 0; fold < std::ssize(folds_); ++fold) {
    Rows rivals;
    std::vector<const Score*> scores;
    for (const Index candidate : shortlist(field, counts, folds_[fold])) {
      const Score* score = score_without(candidate, fold);
      if (score == nullptr) continue;
      rivals.push_back(candidate);
      scores.push_back(score);
    }
    if (rivals.empty()) throw ComputeError("none of auto's candidates could be cross-validated");
    const Rows picks = pick_counts(rivals, scores);
    Mixture mixture(rows);
    for (std::size_t k = 0; k < rivals.size(); ++k) {
      if (picks[k] == 0) continue;
      const CandidateFit& fit = fits_[rivals[k]];
      const AugmentedPoints points = held_out_.points.view(fit.candidate().links);
      mixture.add(
          fit.component(scores[k]->parameters).leave_group_out(points, held_out_.groups).front(),
          share_of(picks, k));
    }
    const Rows& held_out = folds_[fold].held_out;
    const auto [mean, variance] = mixture.moments();
    all.mean(held_out) = mean(held_out);
    all.variance(held_out) = variance(held_out);
  }
  return all;
}

Selection ModelAveraging::select(const Rows& without) {
  Rows field;
  std::vector<const Score*> scores;
  for (Index k = 0; k < std::ssize(fits_); ++k) {
    const Rows& sources = fits_[k].candidate().sources;
    if (std::ranges::find_first_of(sources, without) != sources.end()) continue;
    field.push_back(k);
    scores.push_back(&fits_[k].score());
  }
  if (field.empty()) throw ComputeError("none of auto's candidates could be fitted");
  const Rows counts = pick_counts(field, scores);
  Rows order = single_groups(std::ssize(field));
  std::ranges::stable_sort(order, std::greater(), [&](Index k) { return counts[k]; });

  Selection selection;
  std::map<std::string, double> shares;
  for (const Index k : order) {
    if (counts[k] == 0) break;
    const CandidateFit& fit = fits_[field[k]];
    Component component = fit.component(fit.final_parameters(counts[k], random_.fork(field[k])));
    const double weight = share_of(counts, k) / static_cast<double>(component.draws());
    selection.parts.push_back({std::move(component), weight, fit.candidate().links});
    for (const Index level : fit.candidate().sources)
      selection.level_shares[level] += share_of(counts, k);
    shares[fit.candidate().name] += share_of(counts, k);
  }
  selection.description = describe_shares(shares);
  if (!folds_.empty()) {
    selection.held_out = nested_predictions(field, counts);
    return selection;
  }
  Mixture mixture(std::ssize(held_out_.groups));
  for (const auto& [component, weight, links] : selection.parts) {
    for (const Normals& draw :
         component.leave_group_out(held_out_.points.view(links), held_out_.groups))
      mixture.add(draw, weight);
  }
  selection.held_out = mixture.moments();
  return selection;
}

}  // namespace bifid
