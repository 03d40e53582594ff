#include "gp/cokriging_chain.hpp"

#include <algorithm>
#include <utility>

#include "bifid/core/error.hpp"
#include "gp/kernel_formula.hpp"

namespace bifid {
namespace {

Dataset rows_of_links(const std::vector<ChainLink>& links) {
  Dataset all = links.front().rows;
  for (std::size_t k = 1; k < links.size(); ++k) all = stacked(all, links[k].rows);
  return all;
}

}  // namespace

CoKrigingChain::CoKrigingChain(std::vector<ChainLink> links)
    : links_(std::move(links)),
      all_(rows_of_links(links_)),
      terms_(terms_of_links()),
      observation_(covariance_of_rows(), all_.y) {}

std::vector<CoKrigingChain::Term> CoKrigingChain::terms_of_links() const {
  std::vector<Term> terms;
  Index left = all_.size();  // the rows of this level and the later ones
  for (const ChainLink& link : links_) {
    for (Term& earlier : terms) earlier.loadings.tail(left) *= link.rho;
    terms.push_back({link.part, all_.x.bottomRows(left), Vector::Ones(left)});
    terms.back().part.noise = 0;
    left -= link.rows.size();
  }
  return terms;
}

Matrix CoKrigingChain::covariance_of_rows() const {
  Matrix joint = Matrix::Zero(all_.size(), all_.size());
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    const auto& [part, x, loadings] = terms_[k];
    joint.bottomRightCorner(x.rows(), x.rows()) +=
        loadings.asDiagonal() * part.within(x) * loadings.asDiagonal();
    joint.diagonal().segment(all_.size() - x.rows(), links_[k].rows.size()).array() +=
        links_[k].part.noise;
  }
  return joint;
}

Vector CoKrigingChain::mean(const Matrix& points) const {
  Vector sum = Vector::Zero(points.rows());
  for (const Term& term : terms_) {
    const Vector weights = observation_.weights().tail(term.x.rows()).cwiseProduct(term.loadings);
    sum += term.top() * term.part.times(points, term.x, weights);
  }
  return sum;
}

Matrix CoKrigingChain::cross(const Matrix& points) const {
  Matrix sum = Matrix::Zero(points.rows(), all_.size());
  for (const Term& term : terms_) {
    sum.rightCols(term.x.rows()) +=
        term.part.between(points, term.x) * (term.top() * term.loadings).asDiagonal();
  }
  return sum;
}

Vector CoKrigingChain::variance(const Matrix& points) const {
  return in_batches(points, [&](const Matrix& batch) {
    Vector prior = Vector::Constant(batch.rows(), links_.back().part.noise);
    for (const Term& term : terms_) prior += term.top() * term.top() * term.part.diagonal(batch);
    return observation_.remaining_variance(prior, cross(batch));
  });
}

Matrix CoKrigingChain::remaining(const Matrix& points, double noise) const {
  Matrix prior = noise * Matrix::Identity(points.rows(), points.rows());
  for (const Term& term : terms_) prior += term.top() * term.top() * term.part.within(points);
  return observation_.remaining_covariance(prior, cross(points));
}

Matrix CoKrigingChain::covariance(const Matrix& points) const {
  return remaining(points, links_.back().part.noise);
}

LowAtHigh CoKrigingChain::at(const Matrix& points) const {
  return {mean(points), remaining(points, 0)};
}

Formula CoKrigingChain::formula(const Formula& x) const {
  std::vector<Formula> parts;
  for (const Term& term : terms_) {
    const Vector weights = observation_.weights().tail(term.x.rows()).cwiseProduct(term.loadings);
    parts.push_back(weighted_kernels(term.part, x, term.x, term.top() * weights));
  }
  return Formula::joined(parts).sum();
}

Record CoKrigingChain::save() const {
  Record links;
  for (std::size_t k = 0; k < links_.size(); ++k) {
    const auto& [part, rho, rows] = links_[k];
    links.set(std::to_string(k),
              Record().set("covariance", part.save()).set("rho", rho).set("rows", save_rows(rows)));
  }
  return Record().set("links", std::move(links));
}

CoKrigingChain CoKrigingChain::load(const Record& record) {
  const Record& stored = record.child("links");
  const Index columns = load_rows(stored.child("0").child("rows")).x.cols();
  std::vector<ChainLink> links;
  Index count = 0;
  while (stored.has(std::to_string(links.size()))) {
    const Record& link = stored.child(std::to_string(links.size()));
    const Dataset rows = load_rows(link.child("rows"));
    count += rows.size();
    if (rows.x.cols() != columns || count > most_gp_rows) {
      throw InputError("the stored levels of a co-kriging model do not fit together");
    }
    links.push_back(
        {Covariance::load(link.child("covariance"), columns), link.number("rho"), rows});
  }
  return CoKrigingChain(std::move(links));
}

ChainFit fit_chain(std::span<const Dataset> levels, const GpOptions& low_options,
                   const GpOptions& correction_options, const Random& random) {
  auto [prior, warnings] =
      fit_joint_hyperparameters(levels[0], levels[1], low_options, correction_options, random);
  std::vector<ChainLink> links = {{prior.low, 1, levels[0]},
                                  {prior.correction, prior.rho, levels[1]}};
  for (const Dataset& rows : levels.subspan(2)) {
    const CorrectionFit next = fit_correction(CoKrigingChain(links).at(rows.x), rows,
                                              correction_options, random.fork(std::ssize(links)));
    links.push_back({next.correction, next.rho, rows});
    for (const std::string& line : next.warnings) {
      if (!contains(warnings, line)) warnings.push_back(line);
    }
  }
  return {CoKrigingChain(std::move(links)), warnings};
}

}  // namespace bifid
