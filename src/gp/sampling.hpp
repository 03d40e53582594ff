#pragma once

#include "core/random.hpp"
#include "gp/cholesky.hpp"
#include "gp/search.hpp"

namespace bifid {

/// The posterior of hyperparameters, explored from its mode. Every spread of the space must be
/// finite. It refers to the space, and to whatever the likelihood refers to.
class HyperPosterior {
 public:
  HyperPosterior(const SearchSpace& space, const Objective& likelihood, Minimum mode);

  /// The logarithm of the likelihood's mean over the prior, by Laplace's approximation.
  [[nodiscard]] double log_evidence() const;
  /// [parameter, draw], from a Metropolis chain whose steps follow the curvature at the mode.
  [[nodiscard]] Matrix draw(Index count, Random random) const;

 private:
  const SearchSpace& space_;
  Objective objective_;
  Minimum mode_;
  Cholesky curvature_;
};

}  // namespace bifid
