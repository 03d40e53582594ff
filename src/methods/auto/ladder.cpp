#include "methods/auto/ladder.hpp"

#include <limits>
#include <utility>

#include "bifid/core/error.hpp"
#include "data/runs.hpp"
#include "methods/gaussian_surrogate.hpp"
#include "methods/method.hpp"

namespace bifid {
namespace {

Names rung_names() {
  Names names = level_names(most_levels);
  names.pop_back();
  return names;
}

Record calibrated_record(Record blend, const Calibration& calibration) {
  return Record()
      .set("kind", "calibrated")
      .set("blend", std::move(blend))
      .set("calibration", calibration.save());
}

/// How many inputs a stored blend, calibrated blend or network reads. The first rung reads
/// nothing else.
Index stored_inputs(const Record& record) {
  if (record.has("blend")) return stored_inputs(record.child("blend"));
  for (const std::string& name : rung_names()) {
    if (record.has(name)) return stored_inputs(record.child(name));
  }
  if (record.has("parts"))
    return record.child("parts").child("0").child("frame").matrix("warps").rows() - 1;
  return record.child("input_scaling").vector("centre").size();
}

void check_frame(const Frame& frame, const Rows& links, const std::vector<Rung>& rungs,
                 Index inputs) {
  bool fits = std::ssize(frame.warps) == inputs + std::ssize(links);
  for (const Index level : links) fits &= level < std::ssize(rungs) && rungs[level].exists();
  if (fits && frame.error_features != 0) {
    fits = !links.empty() && rungs[links.back()].error &&
           rungs[links.back()].error->size() == frame.error_features;
  }
  if (!fits) throw InputError("the stored parts of a blend differ in their inputs");
}

/// See Reading::inherited.
Matrix inherited_errors(const Blend& blend, const Readings& points, const Vector& mean) {
  if (std::ranges::all_of(blend.parts(), [](const Blend::Part& it) { return it.links.empty(); }))
    return {};
  const Index count = std::ssize(points.levels);
  std::vector<Matrix> loadings(count);
  for (Index level = 0; level < count; ++level)
    loadings[level] = points.levels[level].loadings(level);
  Matrix inherited = Matrix::Zero(mean.size(), count);
  for (Index source = 0; source < count; ++source) {
    if (points.levels[source].deviation.size() == 0) continue;
    Readings moved = points.exact();
    for (Index level = source; level < count; ++level)
      moved.levels[level].mean += loadings[level].col(source);
    inherited.col(source) = blend.mean(moved) - mean;
  }
  return inherited;
}

}  // namespace

Reading Rung::read(const Readings& points, bool with_deviation) const {
  Reading reading;
  if (blend && with_deviation) {
    const auto [mean, variance] = blend->predict(points);
    reading.mean = mean;
    reading.deviation = variance.cwiseSqrt().cwiseProduct(calibration->factors(points.x));
    reading.inherited = inherited_errors(*blend, points, reading.mean);
  } else if (blend) {
    reading.mean = blend->mean(points);
  } else if (surrogate) {
    const std::optional<Band> band = with_deviation ? surrogate->band(points.x) : std::nullopt;
    reading.mean = band ? band->mean : surrogate->predict(points.x);
    if (band) reading.deviation = band->deviation;
  }
  reading.unexplained = reading.deviation;
  if (!error) return reading;
  reading.error_features = error->features(points.view(links_of_error()).values);
  if (reading.deviation.size() > 0) {
    const Vector explained = reading.error_features.rowwise().squaredNorm();
    reading.unexplained = (reading.deviation.cwiseAbs2() - explained).cwiseMax(0).cwiseSqrt();
  }
  return reading;
}

Readings Ladder::read(const Matrix& points, bool with_deviation) const {
  Readings readings{points};
  for (const Rung& rung : rungs) readings.levels.push_back(rung.read(readings, with_deviation));
  return readings;
}

std::vector<Matrix> Ladder::correlations(const Readings& points) const {
  std::vector<Matrix> all;
  for (const Rung& rung : rungs) {
    Matrix covariance;
    if (rung.blend) covariance = rung.blend->covariance(points, all);
    if (rung.surrogate) covariance = rung.surrogate->covariance(points.x).value_or(Matrix());
    const Vector variances = covariance.diagonal().cwiseMax(std::numeric_limits<double>::min());
    all.push_back(scaled_both_ways(std::move(covariance), variances.cwiseSqrt().cwiseInverse()));
  }
  return all;
}

Ladder Ladder::needed_by(const Blend& blend) const {
  Ladder needed{std::vector<Rung>(rungs.size())};
  const auto take_links = [&](const Blend& reader) {
    for (const Blend::Part& part : reader.parts()) {
      for (const Index level : part.links) needed.rungs[level] = rungs[level];
    }
  };
  take_links(blend);
  for (Index level = std::ssize(rungs) - 1; level >= 0; --level) {
    if (needed.rungs[level].blend) take_links(*rungs[level].blend);
  }
  return needed;
}

void Ladder::save_to(Record& record) const {
  const Names names = rung_names();
  for (std::size_t level = 0; level < rungs.size(); ++level) {
    const auto& [blend, calibration, surrogate, error] = rungs[level];
    if (blend) record.set(names[level], calibrated_record(blend->save(), *calibration));
    if (surrogate) record.set(names[level], surrogate->save());
    if (error) record.set(names[level] + "_error", error->save());
  }
}

Ladder Ladder::load(const Record& record, Index inputs) {
  Ladder ladder;
  for (const std::string& name : rung_names()) {
    Rung rung;
    if (record.has(name) && record.child(name).has("calibration")) {
      const Record& stored = record.child(name);
      rung.blend = std::make_shared<Blend>(Blend::load(stored.child("blend"), inputs));
      rung.calibration =
          std::make_shared<Calibration>(Calibration::load(stored.child("calibration"), inputs));
      ladder.check(*rung.blend, inputs);
    } else if (record.has(name)) {
      if (stored_inputs(record.child(name)) != inputs)
        throw InputError("the stored levels of a blend differ in their inputs");
      rung.surrogate = load_surrogate(record.child(name));
    }
    if (record.has(name + "_error")) {
      rung.error = LowError::load(record.child(name + "_error"));
      check_frame(rung.error->frame(), rung.links_of_error(), ladder.rungs, inputs);
    }
    ladder.rungs.push_back(std::move(rung));
  }
  return ladder;
}

void Ladder::check(const Blend& blend, Index inputs) const {
  for (const Blend::Part& part : blend.parts())
    check_frame(part.component.frame(), part.links, rungs, inputs);
}

BlendSurrogate::BlendSurrogate(Ladder ladder, Blend blend, std::optional<Calibration> calibration,
                               std::optional<ExtrapolationAllowance> allowance)
    : ladder_(std::move(ladder)),
      blend_(std::move(blend)),
      calibration_(std::move(calibration)),
      allowance_(std::move(allowance)) {}

Vector BlendSurrogate::predict(const Matrix& points) const {
  return in_batches(points,
                    [&](const Matrix& batch) { return blend_.mean(ladder_.read(batch, false)); });
}

std::optional<Band> BlendSurrogate::band(const Matrix& points) const {
  Vector deviations(points.rows());
  Index done = 0;
  Vector means = in_batches(points, [&](const Matrix& batch) {
    const auto [mean, variance] = blend_.predict(ladder_.read(batch, blend_.feels_low_errors()));
    deviations.segment(std::exchange(done, done + batch.rows()), batch.rows()) =
        variance.cwiseSqrt();
    return mean;
  });
  if (calibration_) deviations.array() *= calibration_->factors(points).array();
  if (allowance_)
    deviations = (deviations.cwiseAbs2() + allowance_->deviation(points).cwiseAbs2()).cwiseSqrt();
  return normal_band(std::move(means), deviations);
}

std::optional<Matrix> BlendSurrogate::covariance(const Matrix& points) const {
  const bool feels_low = blend_.feels_low_errors();
  const Readings readings = ladder_.read(points, feels_low);
  Matrix sum = blend_.covariance(
      readings, feels_low ? ladder_.correlations(readings) : std::vector<Matrix>());
  if (calibration_) sum = scaled_both_ways(std::move(sum), calibration_->factors(points));
  if (allowance_) sum += allowance_->covariance(points);
  return Matrix(sum.selfadjointView<Eigen::Lower>());
}

Record BlendSurrogate::save() const {
  Record record = blend_.save();
  ladder_.save_to(record);
  if (calibration_) record = calibrated_record(std::move(record), *calibration_);
  if (allowance_) record.set("allowance", allowance_->save());
  return record;
}

std::unique_ptr<ScalarSurrogate> load_blend(const Record& record) {
  const Index inputs = stored_inputs(record);
  const bool is_calibrated = record.text("kind") == "calibrated";
  const Record& inner = is_calibrated ? record.child("blend") : record;
  Ladder ladder = Ladder::load(inner, inputs);
  Blend blend = Blend::load(inner, inputs);
  ladder.check(blend, inputs);
  std::optional<Calibration> calibration;
  if (is_calibrated) calibration = Calibration::load(record.child("calibration"), inputs);
  std::optional<ExtrapolationAllowance> allowance;
  if (record.has("allowance"))
    allowance = ExtrapolationAllowance::load(record.child("allowance"), inputs);
  return std::make_unique<BlendSurrogate>(std::move(ladder), std::move(blend),
                                          std::move(calibration), std::move(allowance));
}

}  // namespace bifid
