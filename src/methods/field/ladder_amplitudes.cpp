#include "methods/field/ladder_amplitudes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "bifid/core/error.hpp"
#include "methods/field/input_map.hpp"
#include "methods/field/stage.hpp"

namespace bifid {
namespace {

class LadderAmplitudes final : public Amplitudes,
                               public std::enable_shared_from_this<LadderAmplitudes> {
 public:
  LadderAmplitudes(const Record& record, Index shapes)
      : inputs_(record.child("inputs")),
        ladder_(FieldLadder::load(record.child("ladder"), inputs_.encoding().columns())) {
    Index groups = 0;
    for (Index level = 0; level < ladder_.size(); ++level)
      groups += ladder_.stage(level).group_count();
    if (ladder_.stage(ladder_.size() - 1).feature_scales.size() != shapes)
      throw InputError("the stored amplitudes of a field do not match its shapes");
    shares_ =
        groups * shapes == 0 ? Matrix(groups, shapes) : record.matrix("shares", groups, shapes);
  }

  [[nodiscard]] Matrix means(const Matrix& points) const override {
    return evaluate(points, nullptr);
  }

  [[nodiscard]] Formula formula(const Formula& x) const override {
    return ladder_.formula(inputs_.formula(x));
  }

  [[nodiscard]] Bands predict(const Matrix& points) const override {
    Bands bands;
    bands.mean = evaluate(points, &bands.deviation);
    bands.lower = bands.mean - band_deviations * bands.deviation;
    bands.upper = bands.mean + band_deviations * bands.deviation;
    bands.has_interval.assign(shares_.cols(), true);
    return bands;
  }

  [[nodiscard]] Matrix covariance(const Matrix& points, Index shape) const {
    return ladder_.covariance(columns_of(points), shares_.col(shape));
  }

  [[nodiscard]] std::shared_ptr<const ScalarSurrogate> output(Index index) const override;

  [[nodiscard]] Record save() const override {
    return ladder_record(inputs_.save(), ladder_.save(), shares_);
  }

 private:
  [[nodiscard]] Matrix columns_of(const Matrix& points) const {
    if (points.cols() != inputs_.encoding().column_inputs().back() + 1)
      throw InputError(fmt::format("the field has other inputs than the {} given", points.cols()));
    return inputs_.apply_as_high(points.array().isFinite().select(points, 0));
  }

  /// A few points at a time, so that their kernels stay in the cache.
  Matrix evaluate(const Matrix& points, Matrix* deviations) const {
    constexpr Index batch = 128;
    Matrix result(points.rows(), shares_.cols());
    if (deviations != nullptr) deviations->resizeLike(result);
    for (Index first = 0; first < points.rows(); first += batch) {
      const Index count = std::min(batch, points.rows() - first);
      const Matrix x = columns_of(points.middleRows(first, count));
      const std::vector<Matrix> amplitudes = ladder_.amplitudes(x);
      result.middleRows(first, count) = amplitudes.back();
      if (deviations == nullptr) continue;
      deviations->middleRows(first, count) =
          Matrix(ladder_.variances(x, amplitudes) * shares_).cwiseSqrt();
    }
    for (Index row = 0; row < points.rows(); ++row) {
      if (points.row(row).allFinite()) continue;
      result.row(row).setConstant(not_a_number);
      if (deviations != nullptr) deviations->row(row).setConstant(not_a_number);
    }
    return result;
  }

  InputMap inputs_;
  FieldLadder ladder_;
  Matrix shares_;  // [group of modes, shape]
};

class OneAmplitude final : public ScalarSurrogate {
 public:
  OneAmplitude(std::shared_ptr<const LadderAmplitudes> all, Index shape)
      : all_(std::move(all)), shape_(shape) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    return all_->means(points).col(shape_);
  }
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    const Bands all = all_->predict(points);
    return Band{all.mean.col(shape_), all.deviation.col(shape_), all.lower.col(shape_),
                all.upper.col(shape_)};
  }
  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override {
    return all_->covariance(points, shape_);
  }
  [[nodiscard]] Record save() const override {
    throw ComputeError("the amplitudes of a field are stored together, not one by one");
  }

 private:
  std::shared_ptr<const LadderAmplitudes> all_;
  Index shape_;
};

std::shared_ptr<const ScalarSurrogate> LadderAmplitudes::output(Index index) const {
  return std::make_shared<OneAmplitude>(shared_from_this(), index);
}

}  // namespace

Record ladder_record(Record inputs, Record ladder, const Matrix& shares) {
  Record record;
  if (shares.size() > 0) record.set("shares", shares);
  return record.set("kind", ladder_kind)
      .set("inputs", std::move(inputs))
      .set("ladder", std::move(ladder));
}

std::shared_ptr<const Amplitudes> ladder_amplitudes(const Record& record, Index shapes) {
  return std::make_shared<LadderAmplitudes>(record, shapes);
}

}  // namespace bifid
