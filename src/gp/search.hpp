#pragma once

#include <limits>
#include <vector>

#include "core/random.hpp"
#include "core/text.hpp"
#include "gp/covariance.hpp"
#include "gp/minimise.hpp"

namespace bifid {

/// A hyperparameter's bounds, and the standard deviation of a normal prior on its logarithm,
/// centred on its starting value. The default is no prior.
struct Freedom {
  double lower;
  double upper;
  double spread = std::numeric_limits<double>::infinity();
};

/// How to find hyperparameters, for inputs in [-1, 1] and a standardised output.
struct SearchOptions {
  Freedom variance = {1e-10, 1e6};
  /// The spread is that of a kernel's mean log scale.
  Freedom scale = {0.01, 1000};
  Freedom alpha = {0.01, 1e4};
  Freedom noise = {1e-12, 2};
  /// The prior standard deviation of a kernel's log scales about their mean.
  double scale_tie = std::numeric_limits<double>::infinity();
  int starts = 4;
  int evaluations = 150;  // per start
};

/// The parameters() of a covariance, with their bounds and normal prior.
class SearchSpace {
 public:
  SearchSpace(const Covariance& start, const SearchOptions& options);

  /// Appends the parameters of another space.
  SearchSpace& operator+=(const SearchSpace& other);
  /// Appends a parameter that is no logarithm, and keeps its value in every start.
  void add_coefficient(double start, double bound);

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const Matrix& precision() const { return precision_; }
  /// A negative log-likelihood less the log prior, up to a constant. It refers to this space.
  [[nodiscard]] Objective with_prior(Objective likelihood) const;
  /// The best minimum from the centre and from further starts. Throws ComputeError if all fail.
  [[nodiscard]] Minimum search(const Objective& likelihood, const SearchOptions& options,
                               Random random) const;
  /// A line for each kind of parameter on a bound that holds the fit back. A long scale or a small
  /// variance on the default bound only switches an input or a term off, and is not reported.
  [[nodiscard]] Names bounds_reached(const Vector& point) const;

 private:
  enum class Role { variance, scale, alpha, noise, coefficient };

  void add(Role role, const Vector& centre, const Freedom& freedom, const Matrix& precision);
  [[nodiscard]] Vector start(int number, Random& random) const;

  std::vector<Role> roles_;
  Vector centre_;
  Box box_;
  Matrix precision_;
};

}  // namespace bifid
