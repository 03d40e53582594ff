#include "methods/network_surrogate.hpp"

#include <algorithm>

#include "bifid/core/error.hpp"

namespace bifid {

Vector NetworkSurrogate::predict(const Matrix& points) const {
  constexpr Index block = 2048;  // the scaled copy then stays in the cache
  Vector result(points.rows());
  for (Index first = 0; first < points.rows(); first += block) {
    const Index count = std::min(block, points.rows() - first);
    result.segment(first, count) =
        output.restore(network.predict(inputs.apply(points.middleRows(first, count))));
  }
  return result;
}

Formula NetworkSurrogate::formula(const Formula& x) const {
  return output.restoring(network.formulas(inputs.formula(x)).back());
}

Record NetworkSurrogate::save() const {
  Record record;
  record.set("kind", std::string("network")).set("layers", network.save());
  return record.set("input_scaling", inputs.save()).set("output_scaling", output.save());
}

NetworkSurrogate NetworkSurrogate::load(const Record& record) {
  NetworkSurrogate surrogate(InputScaling::load(record.child("input_scaling")),
                             Network::load(record.child("layers")),
                             OutputScaling::load(record.child("output_scaling")));
  if (surrogate.inputs.centre.size() != surrogate.network.inputs()) {
    throw InputError("the stored network does not fit the scaling of its inputs");
  }
  return surrogate;
}

}  // namespace bifid
