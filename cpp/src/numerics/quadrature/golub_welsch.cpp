#include "numerics/quadrature/golub_welsch.hpp"

#include <Eigen/Eigenvalues>

#include "numerics/numbers/extended.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {

WeightedPoints gauss_rule_for(const WeightedPoints& fine, std::size_t size, double floor) {
  const auto points = static_cast<Eigen::Index>(fine.size());
  const auto nodes = static_cast<Eigen::Index>(size);
  Eigen::VectorXd x(points);
  Eigen::MatrixXd basis(points, nodes);  // the orthonormal polynomials, times the weights' roots
  for (Eigen::Index i = 0; i < points; ++i) {
    x[i] = fine[static_cast<std::size_t>(i)].value;
    basis(i, 0) = std::sqrt(fine[static_cast<std::size_t>(i)].weight);
  }
  basis.col(0).normalize();
  Eigen::VectorXd diagonal(nodes);
  Eigen::VectorXd beside(nodes - 1);
  for (Eigen::Index k = 0; k < nodes; ++k) {
    check_interrupt();
    Eigen::VectorXd next = x.cwiseProduct(basis.col(k));
    diagonal[k] = next.dot(basis.col(k));
    if (k + 1 == nodes) break;
    // Rounding would soon bring the earlier ones back, so all are taken out.
    for (Eigen::Index j = k; j >= 0; --j) next -= next.dot(basis.col(j)) * basis.col(j);
    beside[k] = next.norm();
    basis.col(k + 1) = next.normalized();
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal, beside);
  WeightedPoints rule;
  for (Eigen::Index k = 0; k < nodes; ++k) {
    const double weight = power(solver.eigenvectors()(0, k), 2);
    if (weight > floor) rule.push_back({std::max(solver.eigenvalues()[k], 0.0), weight});
  }
  return rule;
}

}  // namespace qcore::detail
