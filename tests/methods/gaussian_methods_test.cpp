// The methods gp, cokriging and auto, the simpler baselines, and the teachers.

#include <cmath>

#include "core/statistics.hpp"
#include "gp/cholesky.hpp"
#include "gp/rows.hpp"
#include "methods/auto/fine_tuning.hpp"
#include "methods/auto/frame.hpp"
#include "methods/method.hpp"
#include "methods/teacher.hpp"
#include "support/errors.hpp"
#include "support/gaussian.hpp"

namespace bifid {
namespace {

using testing::Contains;
using testing::HasSubstr;

Fit fit_baseline(const std::string& method, const Dataset& low, const Dataset& high) {
  const Settings settings(method_schema());
  SharedWork shared;
  return find_method(method).fit({{&low, 1}, high, settings, "fnn", Random(0), shared});
}

Band band_at(const Fit& fit, const Matrix& points) {
  return fit.surrogate->band(points).value_or(Band{});
}

double error_on(const Fit& fit, const Dataset& rows) {
  return normalised_rmse(rows.y, fit.surrogate->predict(rows.x));
}

double coverage_on(const Fit& fit, const Dataset& rows) {
  const Band band = band_at(fit, rows.x);
  return (band.lower.array() <= rows.y.array() && rows.y.array() <= band.upper.array())
      .cast<double>()
      .mean();
}

double coarse_ridge(const Vector& x) { return std::sin(3 * x[0]) * std::cos(2 * x[1]); }
double fine_ridge(const Vector& x) { return 1.5 * coarse_ridge(x) + 0.3 * x[0] * x[1] + 0.2; }
double fine_forrester(const Vector& x) {
  return std::pow(6 * x[0] - 2, 2) * std::sin(12 * x[0] - 4);
}
double coarse_forrester(const Vector& x) { return fine_forrester(x) / 2 + 10 * (x[0] - 0.5) - 5; }

struct Ridge {
  Dataset low = tabulate(uniform_points(45, 2, Random(1)), coarse_ridge);
  Dataset high = tabulate(low.x.topRows(12), fine_ridge);
  Dataset fresh = tabulate(uniform_points(200, 2, Random(2)), fine_ridge);
};

class GaussianMethod : public testing::TestWithParam<std::string>, protected Ridge {
 protected:
  [[nodiscard]] Fit fit() const { return fit_baseline(GetParam(), low, high); }
};
INSTANTIATE_TEST_SUITE_P(Each, GaussianMethod, testing::Values("gp", "cokriging", "auto"));

TEST_P(GaussianMethod, ReloadsToTheSameBits) {
  const Fit fitted = fit();
  const Fit reloaded{load_surrogate(Record::decode(fitted.surrogate->save().encode()))};
  EXPECT_EQ(greatest_gap(reloaded.surrogate->predict(fresh.x), band_at(fitted, fresh.x).mean), 0);
  EXPECT_EQ(greatest_gap(band_at(reloaded, fresh.x).upper, band_at(fitted, fresh.x).upper), 0);
  EXPECT_EQ(fit().surrogate->save().encode(), fitted.surrogate->save().encode());
}

TEST_P(GaussianMethod, PredictsAPointAloneAsInABatch) {
  const Fit fitted = fit();
  const Vector batch = fitted.surrogate->predict(fresh.x);
  for (Index i = 0; i < 20; ++i)
    EXPECT_NEAR(fitted.surrogate->predict(fresh.x.row(i))[0], batch[i], 1e-12);
}

TEST_P(GaussianMethod, CovarianceExtendsTheBand) {
  const Fit fitted = fit();
  Matrix points = fresh.x.topRows(30);
  points.row(1) = points.row(0).array() + 1e-3;
  const Matrix covariance = fitted.surrogate->covariance(points).value_or(Matrix());
  const Vector deviation = band_at(fitted, points).deviation;
  EXPECT_LT(greatest_gap(covariance.diagonal().cwiseSqrt(), deviation),
            1e-6 * deviation.maxCoeff());
  EXPECT_EQ(greatest_gap(covariance, covariance.transpose()), 0);
  EXPECT_TRUE(is_positive_definite(covariance));
  EXPECT_GT(covariance(0, 1), 0.3 * deviation[0] * deviation[1]);
}

TEST_P(GaussianMethod, FitsRepeatedAndNearlyRepeatedRows) {
  low = stacked(low, tabulate(low.x.array() + 1e-9, coarse_ridge));
  high = stacked(stacked(high, high), tabulate(high.x.array() + 1e-7, fine_ridge));
  const Fit fitted = fit();
  EXPECT_LT(error_on(fitted, high), 1e-3);
  EXPECT_GE(band_at(fitted, high.x).deviation.minCoeff<Eigen::PropagateNaN>(), 0);
  if (GetParam() != "auto") {
    EXPECT_GT(fitted.details.number("jitter"), 0);
  }
}

TEST_P(GaussianMethod, TakesConstantInputsAndOutputs) {
  low.x = with_column(low.x, Vector::Constant(low.size(), -0.087));
  high.x = with_column(high.x, Vector::Constant(high.size(), -0.087));
  EXPECT_LT(error_on(fit(), high), 0.05);
  low.y.setConstant(3);
  EXPECT_LT(error_on(fit(), high), 0.05);
  high = {high.x.topRows(3), Vector::Constant(3, -0.087)};
  const Band band = band_at(fit(), low.x);
  EXPECT_EQ(greatest_gap(band.mean, Vector::Constant(low.size(), -0.087)), 0);
  EXPECT_EQ(band.deviation.maxCoeff<Eigen::PropagateNaN>(), 0);
}

TEST_P(GaussianMethod, StaysSaneWhereOnlyTheLowRowsVaryAnInput) {
  low.x = with_column(low.x, uniform_points(low.size(), 1, Random(3)));
  high.x = with_column(high.x, Vector::Zero(high.size()));
  fresh.x = with_column(fresh.x, uniform_points(fresh.size(), 1, Random(4)));
  EXPECT_LT(error_on(fit(), fresh), 1);
}

TEST_P(GaussianMethod, DoesNotDependOnUnits) {
  const Band before = band_at(fit(), fresh.x);
  for (Dataset* rows : {&low, &high, &fresh}) {
    rows->x.col(0) *= 1e-9;
    rows->x.col(1) *= 2.54e7;
    rows->y *= 6894.76;
  }
  const Band after = band_at(fit(), fresh.x);
  EXPECT_LT(greatest_gap(after.mean / 6894.76, before.mean), 1e-7);
  EXPECT_LT(greatest_gap(after.deviation / 6894.76, before.deviation), 1e-7);
}

TEST_P(GaussianMethod, ReproducesNestedShuffledAndSeparateDesigns) {
  const Matrix nested = low.x.topRows(25);
  for (const Matrix& x :
       {nested, Matrix(nested.colwise().reverse()), uniform_points(25, 2, Random(5))}) {
    high = tabulate(x, fine_ridge);
    EXPECT_LT(error_on(fit(), high), 2e-3);
  }
}

TEST_P(GaussianMethod, WarnsOfTwoRowsAndIsHonestWithFour) {
  low = tabulate(Vector::LinSpaced(50, 0, 1), coarse_forrester);
  fresh = tabulate(Vector::LinSpaced(101, 0, 1), fine_forrester);
  high = tabulate(Vector{{0.2, 0.8}}, fine_forrester);
  EXPECT_THAT(fit().warnings, Contains(HasSubstr("2 high-fidelity rows")));
  high = tabulate(Vector{{0.0, 0.4, 0.6, 1.0}}, fine_forrester);
  // These four rows miss the function's dip, which only the low fidelity shows.
  if (find_method(GetParam()).uses_low) {
    EXPECT_GT(coverage_on(fit(), fresh), 0.85);
  }
}

TEST_P(GaussianMethod, RefusesTooManyRowsBeforeFitting) {
  const Settings settings(method_schema());
  EXPECT_GT(find_method(GetParam()).cost(settings, "fnn", {4, 250, 20}), 0);
  const auto cost_of_many = [&] {
    return find_method(GetParam()).cost(settings, "fnn", {4, 250, 5000});
  };
  if (std::string(GetParam()) == "auto") {
    EXPECT_GT(cost_of_many(), 0);
  } else {
    EXPECT_ERROR(cost_of_many(), InputError, "the limit is 3000");
  }
}

TEST_P(GaussianMethod, RefusesADamagedRecord) {
  const Record whole = fit().surrogate->save();
  for (const auto& [name, child] : whole.children()) {
    EXPECT_THROW(load_surrogate(Record(whole).set(name, Record())), InputError) << name;
  }
}

TEST(Baselines, MeanAndLinearAreExact) {
  const auto plane = [](const Vector& x) { return 2 + 3 * x[0] - x[1]; };
  const Matrix x = uniform_points(6, 2, Random(6));
  const Dataset high = tabulate(with_column(x, 2 * x.col(0)), plane);
  EXPECT_LT(error_on(Fit{load_surrogate(fit_baseline("linear", {}, high).surrogate->save())}, high),
            1e-12);
  EXPECT_NEAR(fit_baseline("mean", {}, high).surrogate->predict(high.x)[3], high.y.mean(), 1e-12);
  EXPECT_ERROR(find_method("cokrigin"), InputError, "did you mean \"cokriging\"");
}

TEST(Baselines, TheLowFidelityHelpsThoseThatUseIt) {
  const auto [low, high, fresh] = Ridge();
  const double alone = error_on(fit_baseline("gp", low, high), fresh);
  EXPECT_LT(error_on(fit_baseline("cokriging", low, high), fresh), alone / 10);
  const Fit blend = fit_baseline("auto", low, high);
  EXPECT_LT(error_on(blend, fresh), alone / 10);
  EXPECT_LT(normalised_rmse(high.y, blend.details.vector("loo_mean")),
            blend.details.number("high_only_loo_error") / 10);
}

TEST(Auto, IgnoresAUselessOrMisleadingLowFidelity) {
  constexpr int draws = 8;
  const Dataset fresh = Ridge().fresh;
  for (const bool is_noise : {true, false}) {
    double log_ratio = 0;
    for (int seed = 0; seed < draws; ++seed) {
      Random random(seed);
      const Dataset low = tabulate(uniform_points(45, 2, random.fork("x")), [&](const Vector& x) {
        return is_noise ? random.normal() : std::sin(4 * x[1] + x[0]);
      });
      const Dataset high = tabulate(low.x.topRows(20), fine_ridge);
      log_ratio += std::log(error_on(fit_baseline("auto", low, high), fresh) /
                            error_on(fit_baseline("gp", low, high), fresh));
    }
    EXPECT_LT(std::exp(log_ratio / draws), 1.1);
  }
}

TEST(Auto, AveragesNoiseAway) {
  constexpr double noise = 0.4;
  const auto smooth = [](const Vector& x) { return std::cos(x[0] + x[1] - x[2]) + x[3] * x[4]; };
  const Dataset fresh = tabulate(uniform_points(200, 5, Random(9)), smooth);
  for (int seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Dataset rows = tabulate(uniform_points(200, 5, random.fork("x")), [&](const Vector& x) {
      return smooth(x) + noise * random.normal();
    });
    const Vector misses = fit_baseline("auto", {}, rows).surrogate->predict(fresh.x) - fresh.y;
    // A model that passes through the rows is off by nearly their noise.
    EXPECT_LT(std::sqrt(misses.array().square().mean()), 0.65 * noise);
  }
}

TEST(Auto, FindsAProductOfPowers) {
  const auto law = [](const Vector& x) { return -x[0] * std::pow(x[1], 3) / std::sqrt(x[2]); };
  const Dataset high = tabulate(uniform_points(10, 3, Random(7), 1, 3), law);
  const Fit fitted = fit_baseline("auto", {}, high);
  EXPECT_LT(error_on(fitted, tabulate(uniform_points(100, 3, Random(8), 1, 3), law)), 1e-2);
  EXPECT_THAT(fitted.details.text("choice"), HasSubstr("log inputs and output"));
  EXPECT_TRUE(fitted.surrogate->predict(Matrix{{-5, 0, 1e6}}).allFinite());
}

TEST(Auto, FindsANonLinearLink) {
  const auto coarse = [](const Vector& x) { return std::sin(25 * x[0]); };
  const auto fine = [&](const Vector& x) { return (x[0] - std::sqrt(2)) * std::pow(coarse(x), 2); };
  const Fit fitted = fit_baseline("auto", tabulate(Vector::LinSpaced(60, 0, 1), coarse),
                                  tabulate(uniform_points(16, 1, Random(9), 0, 1), fine));
  EXPECT_LT(error_on(fitted, tabulate(Vector::LinSpaced(200, 0, 1), fine)), 0.1);
  EXPECT_THAT(fitted.details.text("choice"), HasSubstr("non-linear link"));
}

TEST(Auto, TunesANetworkWhereTheLowFidelityIsDisplaced) {
  const auto displaced = [](const Vector& x) {
    return coarse_ridge(1.03 * x + Vector{{0.04, -0.03}});
  };
  const Dataset low = tabulate(uniform_points(120, 2, Random(12)), coarse_ridge);
  const Dataset high = tabulate(low.x.topRows(12), displaced);
  const Dataset fresh = tabulate(uniform_points(200, 2, Random(13)), displaced);
  const Fit fitted = fit_baseline("auto", low, high);
  EXPECT_THAT(fitted.details.text("choice"), HasSubstr("fine-tuned network"));
  EXPECT_LT(error_on(fitted, fresh), error_on(fit_baseline("cokriging", low, high), fresh) / 3);
  const auto reloaded = load_surrogate(Record::decode(fitted.surrogate->save().encode()));
  EXPECT_EQ(greatest_gap(reloaded->predict(fresh.x), fitted.surrogate->predict(fresh.x)), 0);
}

TEST(FineTuning, ItsFirstFeaturesAreTheSlopesOfTheLowFidelity) {
  const Matrix x = uniform_points(150, 2, Random(14));
  const Matrix features = FineTuning::learn(tabulate(x, coarse_ridge), Random(0)).features(x);
  const Eigen::ArrayXd a = 3 * x.col(0);
  const Eigen::ArrayXd b = 2 * x.col(1);
  Matrix slopes(x.rows(), 2);
  slopes << 3 * a.cos() * b.cos(), -2 * a.sin() * b.sin();
  slopes.rowwise() -= slopes.colwise().mean().eval();
  EXPECT_LT((features.leftCols(2).normalized() - slopes.normalized()).norm(), 0.05);
}

// A low-fidelity model can cross zero far from its rows.
TEST(Frame, TheErrorOfALowFidelityNearZeroCountsAsNoMoreThanItsValue) {
  const Matrix x{{0, 1e-4, 0.01}, {1, 1, 0.01}};  // the input, the low fidelity, and its error
  Frame frame{{Warp{}, Warp::logarithm_of(x.col(1))}, Warp::logarithm_of(x.col(1))};
  frame.error_features = 1;
  frame.fit(x.leftCols(2), {x, x.col(1)});
  const Vector relative = frame.features(x).col(2) / frame.error_factor;
  EXPECT_LE(relative[0], 1);
  EXPECT_NEAR(relative[1], 0.01, 1e-6);
}

TEST(Warp, AnInputThatMayReachZeroIsNoLogarithmThere) {
  const auto at_zero = [](double least) {
    const Warp warp = input_warp(Vector::LinSpaced(20, least, 1)).extended(1000);
    return warp.apply(Vector::Constant(1, 1e-4))[0];
  };
  EXPECT_GT(at_zero(0.1), std::log(0.1) - 2);
  EXPECT_LT(at_zero(0.5), std::log(0.5) - 8);
  EXPECT_NO_THROW(warps_of(warp_table({input_warp(Vector::LinSpaced(20, -1, 1))})));
}

TEST(Warp, AValueOfTheOtherSignCountsAsZero) {
  const Warp warp = Warp::logarithm_of(Vector{{0.01, 20}});
  const Vector restored = warp.restore(warp.apply(Vector{{-300, 1e-3, 5, 1e4}}));
  EXPECT_LT(greatest_gap(restored, Vector{{0, 1e-3, 5, 1e4}}), 1e-9);
}

// The fidelities are equal here, so rows that kept their low-fidelity twins would seem exact.
TEST(Auto, CrossValidationCountsTheErrorOfTheLowFidelityModel) {
  const Dataset low = tabulate(uniform_points(18, 2, Random(10)), coarse_ridge);
  const Fit fitted = fit_baseline("auto", low, {low.x.topRows(12), low.y.head(12)});
  const double error = error_on(fitted, tabulate(uniform_points(200, 2, Random(11)), coarse_ridge));
  EXPECT_GT(normalised_rmse(low.y.head(12), fitted.details.vector("loo_mean")), error / 4);
}

// The fidelities are equal again, so each high-fidelity row is one more row of the same function.
TEST(Auto, HighFidelityRowsCorrectTheLowFidelityModel) {
  const Dataset fresh = tabulate(uniform_points(200, 2, Random(11)), coarse_ridge);
  const Dataset low = tabulate(uniform_points(16, 2, Random(20)), coarse_ridge);
  const Dataset high = tabulate(uniform_points(12, 2, Random(21)), coarse_ridge);
  EXPECT_LT(error_on(fit_baseline("auto", low, high), fresh),
            error_on(fit_baseline("auto", {}, low), fresh) / 2);
}

TEST(Teacher, EachModelLabelsBothSetsOfRows) {
  const Ridge ridge;
  const Dataset high = stacked(ridge.high, tabulate(ridge.fresh.x.topRows(28), fine_ridge));
  const Dataset truth = tabulate(stacked(ridge.low, high).x, fine_ridge);
  const std::vector<std::vector<Settings::Entry>> teachers = {
      {},
      {{"teacher.model", "cokriging"}},
      {{"teacher.model", "polynomial"}, {"teacher.degree", "7"}},
      {{"teacher.kernel", "rbf,white"},
       {"teacher.isotropic", "true"},
       {"teacher.noise_bounds", "1e-3,1e-5"}},
      {{"teacher.kernel", "rational_quadratic"}},
      {{"teacher.kernel", "matern"}, {"teacher.length_scale", "1"}}};
  for (const auto& entries : teachers) {
    Settings settings(method_schema());
    for (const auto& [key, value] : entries) settings.set(key, value);
    const auto labels_of = [&](const Dataset& rows) {
      SharedWork shared;
      return teacher_step().compute({{&ridge.low, 1}, rows, settings, "fnn", Random(0), shared});
    };
    const Record labels = labels_of(high);
    const Vector variance = labels.vector("variance");
    EXPECT_LT(normalised_rmse(truth.y, labels.vector("mean")), 0.15)
        << testing::PrintToString(entries);
    EXPECT_GE(variance.minCoeff<Eigen::PropagateNaN>(), 0);
    EXPECT_GT(variance.head(45).mean(), variance.tail(40).mean());
    EXPECT_LT(greatest_gap(labels_of({high.x, 1024 * high.y}).vector("variance"), variance), 1e-9);
  }
}

TEST(Teacher, RefusesWhatItCannotFit) {
  const auto teacher_cost = [](const Settings& given, const ProblemSize& size) {
    return teacher_step().cost(given, "fnn", size);
  };
  Settings settings(method_schema());
  EXPECT_ERROR(settings.set("teacher.noise_bounds", "1e-3"), InputError, "two positive numbers");
  EXPECT_ERROR(teacher_cost(settings.set("teacher.kernel", "white"), {4, 250, 20}), InputError,
               "white noise alone");
  settings.set("teacher.kernel", "auto").set("teacher.model", "cokriging");
  EXPECT_ERROR(teacher_cost(settings, {4, 100'000, 20}), InputError, "teacher.model = gp");
  EXPECT_ERROR(teacher_cost(settings.set("teacher.model", "polynomial"), {100, 250, 20}),
               InputError, "teacher.degree");
}

}  // namespace
}  // namespace bifid
