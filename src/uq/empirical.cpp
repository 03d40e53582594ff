#include "uq/empirical.hpp"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bifid {
namespace {

Index count_up_to(const Vector& ascending, double value) {
  return std::upper_bound(ascending.begin(), ascending.end(), value) - ascending.begin();
}

/// The broken line through (x, y), level beyond its ends. `next` is count_up_to(x, at).
double interpolate(const Vector& x, const Vector& y, double at, Index next) {
  if (next == 0) return y[0];
  if (next == x.size()) return y[next - 1];
  return std::lerp(y[next - 1], y[next], (at - x[next - 1]) / (x[next] - x[next - 1]));
}

}  // namespace

Empirical::Empirical(Vector values)
    : values_(std::move(values)), levels_(Vector::LinSpaced(values_.size(), 0, 1)) {
  boost::sort::pdqsort_branchless(values_.data(), values_.data() + values_.size());
}

Empirical::Empirical(const Vector& values, const Vector& weights)
    : levels_(values.size()), stratified_(true) {
  const Rows order = ascending_order(values);
  values_ = values(order);
  const Vector ordered = weights(order);
  std::partial_sum(ordered.begin(), ordered.end(), levels_.begin());
  levels_ -= ordered / 2;
}

double Empirical::quantile(double probability) const {
  return interpolate(levels_, values_, probability, count_up_to(levels_, probability));
}

Vector Empirical::quantiles(const Vector& ascending) const {
  Vector all(ascending.size());
  for (Index i = 0, next = 0; i < all.size(); ++i) {
    while (next < levels_.size() && levels_[next] <= ascending[i]) ++next;
    all[i] = interpolate(levels_, values_, ascending[i], next);
  }
  return all;
}

double Empirical::cdf(double value) const {
  const Index below = count_up_to(values_, value);
  if (!stratified_ || below == 0 || below == values_.size()) {
    return static_cast<double>(below) / static_cast<double>(values_.size());
  }
  return interpolate(values_, levels_, value, below);
}

Rows ascending_order(const Vector& values) {
  Rows order(values.size());
  std::iota(order.begin(), order.end(), 0);
  if (std::is_sorted(values.begin(), values.end())) return order;
  struct Entry {
    double value;
    Index place;
  };
  std::vector<Entry> entries(order.size());
  for (const Index place : order) entries[place] = {values[place], place};
  boost::sort::pdqsort_branchless(entries.begin(), entries.end(), [](Entry a, Entry b) {
    return a.value != b.value ? a.value < b.value : a.place < b.place;
  });
  std::ranges::transform(entries, order.begin(), &Entry::place);
  return order;
}

}  // namespace bifid
