// Trains a surrogate through the library. It uses Eigen too, with whatever flags it is built with,
// which must not disturb the Eigen inside bifid.

#include <Eigen/Core>
#include <bifid/bifid.hpp>
#include <cmath>
#include <iostream>

namespace {

double low_fidelity(double x) { return std::sin(6 * x); }
double high_fidelity(double x) { return 2 * low_fidelity(x) + x; }

bifid::Runs sample(double (*function)(double), int count) {
  const Eigen::VectorXd points = Eigen::VectorXd::LinSpaced(count, 0, 1);
  bifid::Runs runs;
  for (const double x : points) {
    runs.x.push_back({x});
    runs.y.push_back({function(x)});
  }
  return runs;
}

bool errors_can_be_caught() {
  try {
    bifid::SurrogateModel::load("absent.h5");
  } catch (const bifid::InputError&) {
    return true;
  }
  return false;
}

}  // namespace

int main() {
  const auto model = bifid::SurrogateModel::fit(sample(low_fidelity, 40), sample(high_fidelity, 10),
                                                {{"fit.method", "cokriging"}});
  const double error = std::abs(model.predict({{0.3}}).mean.at(0) - high_fidelity(0.3));
  std::cout << "error at 0.3: " << error << '\n';
  return error < 0.01 && errors_can_be_caught() ? 0 : 1;
}
