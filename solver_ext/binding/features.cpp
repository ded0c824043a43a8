#include "binding/features.hpp"

#include <pybind11/stl.h>

#include <array>

#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "prices/features.hpp"
#include "prices/landmarks/ladder.hpp"

namespace warmlap {
namespace {

Normaliser to_normaliser(std::array<double, 4> numbers) {
  const auto [centre, scale, low, high] = numbers;
  return {centre, 1 / scale, low, high};
}

py::tuple describe_rows(py::handle cost, bool transposed, double sign,
                        std::array<double, 4> normaliser, Index top_k, const CancelFlag* cancel) {
  const Costs costs = to_costs(cost);
  const Index rows = transposed ? costs.cols : costs.rows;
  Array<float> statistics({rows, kRowStatistics}), lowest({rows, top_k});
  without_gil(cancel, [&](Interrupt& interrupt) {
    row_statistics(costs, transposed, sign, to_normaliser(normaliser), top_k, interrupt,
                   statistics.mutable_data(), lowest.mutable_data());
  });
  return py::make_tuple(statistics, lowest);
}

py::tuple describe_columns(py::handle cost, bool transposed, double sign,
                           std::array<double, 4> normaliser, const CancelFlag* cancel) {
  const Costs costs = to_costs(cost);
  const Index cols = transposed ? costs.rows : costs.cols;
  Array<float> prices({Index{Ladder::kRungs}, cols});
  std::array<float, 3> summary{};
  without_gil(cancel, [&](Interrupt& interrupt) {
    const auto source = open_rows(costs, transposed, sign, kInfinity, interrupt);
    const Landmarks landmarks =
        find_landmarks(*source->full(), to_normaliser(normaliser), interrupt);
    const Ladder ladder(landmarks, interrupt);
    for (int rung = 0; rung < Ladder::kRungs; ++rung) {
      std::copy_n(ladder.prices(rung).data(), cols, prices.mutable_data(rung));
    }
    summary = {ladder.temperature(1), landmarks.rows.blur, landmarks.cols.blur};
  });
  return py::make_tuple(prices, summary[0], summary[1], summary[2]);
}

}  // namespace

void define_features(py::module_& module) {
  module.attr("LADDER_RUNGS") = Ladder::kRungs;
  module.def("ladder", describe_columns);
  module.def("row_statistics", describe_rows);
}

}  // namespace warmlap
