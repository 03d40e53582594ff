#include "methods/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifid/core/error.hpp"
#include "core/bounds.hpp"
#include "methods/method.hpp"

namespace bifid {
namespace {

class EncodedSurrogate final : public ScalarSurrogate {
 public:
  EncodedSurrogate(Encoding encoding, std::unique_ptr<ScalarSurrogate> inner)
      : encoding_(std::move(encoding)), inner_(std::move(inner)) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override {
    return inner_->predict(encoding_.apply_as_high(points));
  }
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override {
    return inner_->band(encoding_.apply_as_high(points));
  }
  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override {
    return inner_->covariance(encoding_.apply_as_high(points));
  }
  [[nodiscard]] Formula formula(const Formula& x) const override {
    return inner_->formula(encoding_.formula(x));
  }

  [[nodiscard]] Record save() const override {
    return encoding_.save().set("kind", "encoded").set("inner", inner_->save());
  }

 private:
  Encoding encoding_;
  std::unique_ptr<ScalarSurrogate> inner_;
};

}  // namespace

Encoding::Encoding(const data::Runs& runs)
    : label_counts_(runs.inputs.size()),
      ignored_(Vector::Constant(runs.inputs.size(), not_a_number)) {
  for (Index j = 0; j < runs.inputs.size(); ++j)
    label_counts_[j] = static_cast<double>(runs.inputs.labels(j).size());
  if (runs.high().size() == 0) return;
  for (const Index j : runs.high().lacks) ignored_[j] = runs.high().x(0, j);
}

Rows Encoding::column_inputs() const {
  Rows inputs;
  for (Index j = 0; j < label_counts_.size(); ++j)
    inputs.insert(inputs.end(), static_cast<std::size_t>(std::max(label_counts_[j], 1.0)), j);
  return inputs;
}

Rows Encoding::columns_of(const Rows& inputs) const {
  const Rows owners = column_inputs();
  Rows found;
  for (Index column = 0; column < std::ssize(owners); ++column) {
    if (std::ranges::count(inputs, owners[column]) > 0) found.push_back(column);
  }
  return found;
}

Matrix Encoding::apply(const Matrix& points) const {
  Matrix encoded = Matrix::Zero(points.rows(), columns());
  for (Index j = 0, next = 0; j < label_counts_.size(); ++j) {
    if (label_counts_[j] == 0) {
      encoded.col(next++) = points.col(j);
      continue;
    }
    for (Index row = 0; row < points.rows(); ++row) {
      const double place = points(row, j);
      if (!(place >= 0 && place < label_counts_[j]) || place != std::round(place)) {
        throw InputError(fmt::format("input {} has {} labels, and {} is the place of none", j + 1,
                                     label_counts_[j], place));
      }
      encoded(row, next + static_cast<Index>(place)) = 1;
    }
    next += static_cast<Index>(label_counts_[j]);
  }
  return encoded;
}

Matrix Encoding::apply_as_high(Matrix points) const {
  for (Index j = 0; j < ignored_.size(); ++j) {
    if (!std::isnan(ignored_[j])) points.col(j).setConstant(ignored_[j]);
  }
  return apply(points);
}

Formula Encoding::formula(const Formula& x) const {
  std::vector<Formula> columns;
  for (Index j = 0; j < label_counts_.size(); ++j) {
    const auto labels = static_cast<Index>(label_counts_[j]);
    const Formula value =
        std::isnan(ignored_[j]) ? x.column(j) : x.filled_with(ignored_.segment(j, 1));
    columns.push_back(
        labels == 0 ? value : value.equals(Vector::LinSpaced(labels, 0, label_counts_[j] - 1)));
  }
  return Formula::joined(columns);
}

std::unique_ptr<ScalarSurrogate> Encoding::wrap(std::unique_ptr<ScalarSurrogate> inner) const {
  if (label_counts_.isZero(0) && ignored_.array().isNaN().all()) return inner;
  // Propagation sees only the outermost bounds.
  const Bounds bounds = bounds_of(*inner);
  auto encoded = std::make_unique<EncodedSurrogate>(*this, std::move(inner));
  if (bounds.limits_anything()) return bounded(std::move(encoded), bounds);
  return encoded;
}

Record Encoding::save() const {
  return Record().set("label_counts", label_counts_).set("ignored", ignored_);
}

Encoding Encoding::load(const Record& record) {
  constexpr double most_stored_labels = 1e6;
  Encoding encoding;
  encoding.label_counts_ = record.vector("label_counts");
  encoding.ignored_ = record.matrix("ignored", encoding.label_counts_.size(), 1);
  const auto counts = encoding.label_counts_.array();
  if (!(counts >= 0 && counts <= most_stored_labels && counts == counts.round()).all())
    throw InputError("the stored labels of a model are damaged");
  return encoding;
}

std::unique_ptr<ScalarSurrogate> load_encoded(const Record& record) {
  return std::make_unique<EncodedSurrogate>(Encoding::load(record),
                                            load_surrogate(record.child("inner")));
}

Rows label_columns(const Rows& column_inputs) {
  Rows columns;
  for (Index column = 0; column < std::ssize(column_inputs); ++column) {
    if (std::ranges::count(column_inputs, column_inputs[column]) > 1) columns.push_back(column);
  }
  return columns;
}

}  // namespace bifid
