#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "methods/auto/blend.hpp"
#include "methods/auto/calibration.hpp"
#include "methods/auto/low_error.hpp"

namespace bifid {

/// The model of one cheaper level: a calibrated blend, which may read the rungs before it, or
/// another surrogate, or nothing.
struct Rung {
  std::shared_ptr<const Blend> blend = {};
  std::shared_ptr<const Calibration> calibration = {};
  std::shared_ptr<const ScalarSurrogate> surrogate = {};
  /// May be null. It reads the points as the blend's first part does.
  std::shared_ptr<const LowError> error = {};

  [[nodiscard]] bool exists() const { return blend || surrogate; }
  [[nodiscard]] Rows links_of_error() const {
    return blend ? blend->parts().front().links : Rows{};
  }
  /// Leaving out the deviation saves most of the time.
  [[nodiscard]] Reading read(const Readings& points, bool with_deviation = true) const;
};

/// The models of the cheaper levels, cheapest first. Each is evaluated once at a point, however
/// many others read it, so time and storage grow in proportion to the levels.
struct Ladder {
  std::vector<Rung> rungs = {};

  [[nodiscard]] Readings read(const Matrix& points, bool with_deviation = true) const;
  /// Of each rung's errors between the points; empty where it counts as exact.
  [[nodiscard]] std::vector<Matrix> correlations(const Readings& points) const;
  /// Without the rungs that the blend does not depend on.
  [[nodiscard]] Ladder needed_by(const Blend& blend) const;

  /// Adds the rungs to a blend's record, as "low", "low2" and so on.
  void save_to(Record& record) const;
  static Ladder load(const Record& record, Index inputs);
  /// Throws InputError unless each part fits the rungs that it reads.
  void check(const Blend& blend, Index inputs) const;
};

/// A blend together with the ladder that it reads. Its deviations are calibrated, and the allowance
/// for extrapolation is added. Models of release 1 have neither.
class BlendSurrogate final : public ScalarSurrogate {
 public:
  BlendSurrogate(Ladder ladder, Blend blend, std::optional<Calibration> calibration,
                 std::optional<ExtrapolationAllowance> allowance);

  [[nodiscard]] Vector predict(const Matrix& points) const override;
  [[nodiscard]] std::optional<Band> band(const Matrix& points) const override;
  [[nodiscard]] std::optional<Matrix> covariance(const Matrix& points) const override;
  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;

 private:
  Ladder ladder_;
  Blend blend_;
  std::optional<Calibration> calibration_;
  std::optional<ExtrapolationAllowance> allowance_;
};

/// Of the kinds "blend" and "calibrated".
std::unique_ptr<ScalarSurrogate> load_blend(const Record& record);

}  // namespace bifid
