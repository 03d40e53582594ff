#pragma once

#include <memory>

#include "nn/batch.hpp"
#include "nn/training.hpp"

namespace bifid {

/// What a trainer works on. All of it outlives the trainer.
struct TrainingJob {
  PackedNetwork& network;
  const Examples& examples;
  const TrainingSet& set;
  const TrainingOptions& options;
};

class Trainer {
 public:
  virtual ~Trainer() = default;
  /// Takes the next steps. How they are split between calls does not change the result.
  virtual void take(Index steps) = 0;
};

/// Adam or SGD. Its steps allocate nothing.
std::unique_ptr<Trainer> gradient_descent(const TrainingJob& job, Random random);

/// `places` are those of the trained parameters.
std::unique_ptr<Trainer> levenberg_marquardt(const TrainingJob& job, Rows places);

}  // namespace bifid
