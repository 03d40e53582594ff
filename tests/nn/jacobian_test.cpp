#include <gtest/gtest.h>

#include "nn/batch.hpp"
#include "nn/reference.hpp"

namespace bifid {
namespace {

// Central differences of the packed network, in float32, are the truth here.
TEST(Jacobian, AgreesWithFiniteDifferencesAndWithItsOwnProducts) {
  const Architecture shape{3,
                           {{18, Activation::tanh},
                            {5, Activation::tanh, Skip{0}},
                            {5, Activation::tanh, Skip{2, true}}}};
  const Network network = random_network(shape, Random(1));
  const Dataset rows = reference::smooth_rows(70, 3, Random(2));
  for (const Index frozen : {0, 1, 3}) {
    PackedNetwork packed(network, frozen);
    const Examples examples(packed, rows);
    Batch batch(packed);
    const Jacobian jacobian = batch.jacobian(examples, 0, rows.size());
    const Rows places = packed.trained_places(network);
    ASSERT_EQ(jacobian.parameters(), std::ssize(places));

    Matrix whole(rows.size(), jacobian.parameters());
    for (Index k = 0; k < whole.cols(); ++k) {
      whole.col(k) = jacobian.times(Vector::Unit(whole.cols(), k));
      float& parameter = floats(packed.parameters.data())[places[k]];
      const float value = parameter;
      Vector ahead;
      Vector behind;
      parameter = value + 0.01F;
      batch.residuals(examples, ahead);
      parameter = value - 0.01F;
      batch.residuals(examples, behind);
      parameter = value;
      ASSERT_LT(((ahead - behind) / 0.02 - whole.col(k)).cwiseAbs().maxCoeff(), 2e-4) << k;
    }
    EXPECT_TRUE(jacobian.transposed_times(rows.y).isApprox(whole.transpose() * rows.y));
    const Matrix by_rows = jacobian.row_products().selfadjointView<Eigen::Lower>();
    EXPECT_TRUE(by_rows.isApprox(whole * whole.transpose()));
    Matrix sum = Matrix::Zero(whole.cols(), whole.cols());
    jacobian.add_parameter_products(sum);
    EXPECT_TRUE(Matrix(sum.selfadjointView<Eigen::Lower>()).isApprox(whole.transpose() * whole));
  }
}

}  // namespace
}  // namespace bifid
