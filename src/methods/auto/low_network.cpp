#include "methods/auto/low_network.hpp"

#include <algorithm>
#include <utility>

#include "gp/rows.hpp"
#include "methods/network_stages.hpp"
#include "methods/network_surrogate.hpp"
#include "nn/training.hpp"

namespace bifid {

std::vector<std::shared_ptr<const ScalarSurrogate>> low_networks(const Dataset& rows,
                                                                 const Dataset* cheaper,
                                                                 const Random& random) {
  constexpr Index width = 32;
  constexpr Index most_polishing_rows = 10'000;
  const Architecture architecture{rows.x.cols(),
                                  {{width, Activation::tanh}, {width, Activation::tanh}}};
  NetworkSurrogate network(InputScaling::fit(rows.x),
                           random_network(architecture, random.fork("weights")),
                           OutputScaling::fit(rows.y));
  const auto adam = [](Index count) {
    return TrainingOptions{.steps = std::clamp<Index>(20 * count, 100'000, 300'000),
                           .batch_size = 16,
                           .rate = 5e-3,
                           .schedule = Schedule::cosine};
  };
  if (cheaper != nullptr && cheaper->size() > rows.size()) {
    network.output = OutputScaling::fit(cheaper->y);
    train(network.network, {network.scale(*cheaper)}, adam(cheaper->size()),
          random.fork("cheaper"));
    warm_start(network, rows);
  }
  const Dataset scaled = network.scale(rows);
  train(network.network, {scaled}, adam(rows.size()), random.fork("adam"));

  auto polished = std::make_shared<NetworkSurrogate>(network);
  train(polished->network, {at_most(most_polishing_rows, scaled, random.fork("rows"))},
        {.optimizer = Optimizer::levenberg_marquardt, .steps = 100}, random);
  return {std::make_shared<NetworkSurrogate>(std::move(network)), std::move(polished)};
}

}  // namespace bifid
