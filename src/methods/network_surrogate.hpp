#pragma once

#include "core/dataset.hpp"
#include "core/scalar_surrogate.hpp"
#include "core/scaling.hpp"
#include "nn/network.hpp"

namespace bifid {

/// A network between the scalings of its inputs and its output.
class NetworkSurrogate : public ScalarSurrogate {
 public:
  NetworkSurrogate(InputScaling input_scaling, Network layers, OutputScaling output_scaling)
      : inputs(std::move(input_scaling)), network(std::move(layers)), output(output_scaling) {}

  [[nodiscard]] Vector predict(const Matrix& points) const override;
  [[nodiscard]] Formula formula(const Formula& x) const override;
  [[nodiscard]] Record save() const override;
  static NetworkSurrogate load(const Record& record);

  /// The rows as the network sees them.
  [[nodiscard]] Dataset scale(const Dataset& rows) const {
    return {inputs.apply(rows.x), output.apply(rows.y)};
  }

  InputScaling inputs;
  Network network;
  OutputScaling output;
};

}  // namespace bifid
