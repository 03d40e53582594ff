#include <algorithm>
#include <cmath>
#include <numbers>

#include "nn/row_steps.hpp"
#include "nn/trainer.hpp"
#include "nn/update_rules.hpp"

namespace bifid {
namespace {

/// The rate of each step in turn.
class Rates {
 public:
  explicit Rates(const TrainingOptions& options)
      : rate_(options.rate),
        schedule_(options.schedule),
        step_share_(1 / static_cast<double>(std::max<Index>(options.steps, 1))) {}

  double next() {
    const double progress = static_cast<double>(taken_++) * step_share_;
    if (schedule_ == Schedule::constant) return rate_;
    if (schedule_ == Schedule::linear) return rate_ * (1 - progress);
    return rate_ * (1 + std::cos(std::numbers::pi * progress)) / 2;
  }

 private:
  double rate_;
  Schedule schedule_;
  double step_share_;
  Index taken_ = 0;
};

/// What single rows and batches have in common.
template <typename UpdateRule>
class Descent : public Trainer {
 public:
  Descent(const TrainingJob& job, UpdateRule rule, Random random)
      : job_(job),
        rule_(std::move(rule)),
        random_(random),
        rates_(job.options),
        factors_(job.set.rate_factors.size() > 0 ? job.set.rate_factors
                                                 : Vector::Ones(job.examples.size())) {}

 protected:
  TrainingJob job_;
  UpdateRule rule_;
  Random random_;
  Rates rates_;
  Vector factors_;
};

template <typename UpdateRule>
class RowDescent : public Descent<UpdateRule> {
 public:
  using Descent<UpdateRule>::Descent;

  void take(Index steps) override {
    row_steps_.take(steps, this->random_, [this](Index row) {
      return this->rule_.next(this->rates_.next() * this->factors_[row]);
    });
  }

 private:
  RowSteps row_steps_{this->job_.network, this->job_.examples};
};

/// The terms that a ControlVariate adds to the gradient.
class GradientCorrection {
 public:
  GradientCorrection(const TrainingJob& job, const ControlVariate& variate, Index batch_size)
      : network_(job.network),
        snapshot_(job.network),
        twins_(snapshot_, {job.set.rows.x, variate.twins}),
        low_(snapshot_, variate.low),
        weight_(static_cast<float>(variate.weight)),
        // A snapshot then costs about as much as the steps that use it.
        snapshot_steps_(std::max<Index>(1, low_.size() / (8 * batch_size))) {}

  /// Overwrites the gradient.
  void start_gradient(std::span<const Index> rows, std::vector<Lanes>& gradient) {
    if (taken_++ % snapshot_steps_ == 0) {
      snapshot_.parameters = network_.parameters;
      std::fill(low_gradient_.begin(), low_gradient_.end(), Lanes{});
      batch_.add_loss_gradient(low_, low_.all(), weight_, low_gradient_);
    }
    gradient = low_gradient_;
    batch_.add_loss_gradient(twins_, rows, -weight_, gradient);
  }

 private:
  const PackedNetwork& network_;
  PackedNetwork snapshot_;
  Batch batch_{snapshot_};
  Examples twins_;
  Examples low_;
  std::vector<Lanes> low_gradient_ = std::vector<Lanes>(snapshot_.parameters.size());
  float weight_;
  Index snapshot_steps_;
  Index taken_ = 0;
};

template <typename UpdateRule>
class BatchDescent : public Descent<UpdateRule> {
 public:
  BatchDescent(const TrainingJob& job, UpdateRule rule, Random random)
      : Descent<UpdateRule>(job, std::move(rule), random),
        batch_(job.network),
        rows_(job.examples.all()),
        gradient_(job.network.parameters.size()) {
    rows_.resize(std::min(job.options.batch_size, job.examples.size()));
    if (job.set.control_variate) correction_.emplace(job, *job.set.control_variate, rows_.size());
  }

  void take(Index steps) override {
    const FlushSubnormals flush;
    const Examples& examples = this->job_.examples;
    for (Index k = 0; k < steps; ++k) {
      if (std::ssize(rows_) < examples.size()) {
        for (Index& row : rows_) row = this->random_.below(examples.size());
      }
      if (correction_) correction_->start_gradient(rows_, gradient_);
      batch_.add_loss_gradient(examples, rows_, 1, gradient_);
      update_and_clear_gradient();
    }
  }

 private:
  void update_and_clear_gradient() {
    double factors = 0;
    for (const Index row : rows_) factors += this->factors_[row];
    const auto step =
        this->rule_.next(this->rates_.next() * factors / static_cast<double>(rows_.size()));
    PackedNetwork& network = this->job_.network;
    for (Index k = network.trained_start; k <= network.output_bias; ++k) {
      step(network.parameters.data(), k, std::array{step.gain * gradient_[k]});
      gradient_[k] = Lanes{};
    }
  }

  Batch batch_;
  Rows rows_;
  std::vector<Lanes> gradient_;
  std::optional<GradientCorrection> correction_;
};

template <typename UpdateRule>
std::unique_ptr<Trainer> descent_by(UpdateRule rule, const TrainingJob& job, Random random) {
  if (job.options.batch_size == 1 && !job.set.control_variate) {
    return std::make_unique<RowDescent<UpdateRule>>(job, std::move(rule), random);
  }
  return std::make_unique<BatchDescent<UpdateRule>>(job, std::move(rule), random);
}

}  // namespace

std::unique_ptr<Trainer> gradient_descent(const TrainingJob& job, Random random) {
  const double decay = job.options.weight_decay;
  if (job.options.optimizer == Optimizer::sgd) return descent_by(Sgd(decay), job, random);
  const std::size_t vectors = job.network.parameters.size();
  if (decay == 0) return descent_by(Adam<false>(vectors, 0), job, random);
  return descent_by(Adam<true>(vectors, decay), job, random);
}

}  // namespace bifid
