#include "binding/expressions.hpp"

#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "core/expression.hpp"
#include "sources/expressions/look_up.hpp"

namespace warmlap {
namespace {

// Each node is its kind, and then its operator and operands, or its costs.
HeldCosts expression_costs(Index rows, Index cols, const py::tuple& nodes) {
  Expression expression;
  expression.nodes.reserve(nodes.size());
  for (const py::handle each : nodes) {
    const auto given = py::reinterpret_borrow<py::tuple>(each);
    Node& node = expression.nodes.emplace_back(Node{Node::Kind(given[0].cast<int>())});
    if (node.is_term()) {
      node.costs = to_costs(given[1]);
    } else {
      node.op = Operator(given[1].cast<int>());
      node.left = given[2].cast<Index>(), node.right = given[3].cast<Index>();
    }
    node.broadcast_to(rows, cols);
  }
  return {as_costs(rows, cols, std::move(expression)), nodes};
}

// The table is a matrix that can be read in place, or None.
HeldCosts class_costs(const Array<Index>& a, const Array<Index>& b, const py::object& table) {
  DenseCosts classes =
      table.is_none() ? DenseCosts{nullptr, false, 1, 1} : *to_costs(table).dense();
  classes.rows = a.data(), classes.cols = b.data();
  return {{Index(a.size()), Index(b.size()), classes}, py::make_tuple(a, b, table)};
}

Array<double> matrix_of(const HeldCosts& held) {
  Array<double> matrix({held.costs.rows, held.costs.cols});
  double* const out = matrix.mutable_data();
  without_gil(nullptr, [&](Interrupt& interrupt) { write_the_matrix(held.costs, out, interrupt); });
  return matrix;
}

Array<double> costs_at(const HeldCosts& held, const Array<Index>& rows, const Array<Index>& cols) {
  Array<double> found(rows.size());
  double* const out = found.mutable_data();
  without_gil(nullptr, [&](Interrupt& interrupt) {
    look_up(held.costs, rows.data(), cols.data(), Index(rows.size()), out, interrupt);
  });
  return found;
}

}  // namespace

void define_expressions(py::module_& module) {
  module.def("expression_costs", expression_costs);
  module.def("class_costs", class_costs);
  module.def("matrix_of", matrix_of);
  module.def("costs_at", costs_at);
}

}  // namespace warmlap
