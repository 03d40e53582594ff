#pragma once

#include <span>
#include <vector>

#include "gp/cokriging.hpp"

namespace bifid {

/// Co-kriging of any number of levels, cheapest first, from independent processes:
///   level_0(x) = part_0(x),  level_k(x) = rho_k level_(k-1)(x) + part_k(x).
/// The noise of part k is that of the rows of level k, and reaches no other level.
struct ChainLink {
  Covariance part;
  double rho = 1;
  Dataset rows;
};

/// The last level, conditioned on the rows of all, which need not be nested.
class CoKrigingChain final : public Posterior {
 public:
  explicit CoKrigingChain(std::vector<ChainLink> links);

  [[nodiscard]] Index inputs() const override { return all_.x.cols(); }
  [[nodiscard]] Vector mean(const Matrix& points) const override;
  [[nodiscard]] Vector variance(const Matrix& points) const override;
  [[nodiscard]] Matrix covariance(const Matrix& points) const override;
  /// The last level without its noise, as the next one sees it.
  [[nodiscard]] LowAtHigh at(const Matrix& points) const;

  [[nodiscard]] const Observation& observation() const { return observation_; }

  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;
  static CoKrigingChain load(const Record& record);

 private:
  /// One of the independent processes, which enters the rows of its own level and all later ones.
  struct Term {
    Covariance part;  // without noise
    Matrix x;
    Vector loadings;  // its factor in each of those rows

    [[nodiscard]] double top() const { return loadings[loadings.size() - 1]; }
  };

  [[nodiscard]] std::vector<Term> terms_of_links() const;
  [[nodiscard]] Matrix covariance_of_rows() const;
  [[nodiscard]] Matrix cross(const Matrix& points) const;
  [[nodiscard]] Matrix remaining(const Matrix& points, double noise) const;

  std::vector<ChainLink> links_;
  Dataset all_;
  std::vector<Term> terms_;
  Observation observation_;
};

struct ChainFit {
  CoKrigingChain chain;
  Names warnings;
};

/// Of two or more levels. The first two are fitted as by fit_joint_hyperparameters(), and each
/// further one by its likelihood given all before it.
ChainFit fit_chain(std::span<const Dataset> levels, const GpOptions& low_options,
                   const GpOptions& correction_options, const Random& random);

}  // namespace bifid
