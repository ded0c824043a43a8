#include "binding/maps.hpp"

#include <pybind11/stl.h>

#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "sources/maps/map.hpp"
#include "sources/maps/snapper.hpp"

namespace warmlap {
namespace {

struct HeldHierarchy {
  std::shared_ptr<const Hierarchy> arcs;
};

struct HeldMap {
  std::optional<Map> map;
  py::tuple arrays;
};

EdgeList list_of(Index nodes, const Array<Index>& tail, const Array<Index>& head,
                 const double* length = nullptr) {
  return {nodes, Index(tail.size()), tail.data(), head.data(), length};
}

// None if the order is too poor.
py::object make_hierarchy(Index nodes, const Array<Index>& tail, const Array<Index>& head,
                          const Array<Index>& order, const CancelFlag* cancel) {
  HeldHierarchy held;
  const EdgeList edges = list_of(nodes, tail, head);
  without_gil(cancel, [&, first = order.data()](Interrupt& interrupt) {
    held.arcs = Hierarchy::of(edges, first, interrupt);
  });
  return held.arcs ? py::cast(held) : py::none();
}

std::unique_ptr<HeldMap> make_map(Index nodes, const Array<Index>& tail, const Array<Index>& head,
                                  const Array<double>& length, const HeldHierarchy* hierarchy,
                                  const std::optional<Array<std::int64_t>>& ids,
                                  const std::optional<Array<double>>& coordinates,
                                  const CancelFlag* cancel) {
  auto held = std::make_unique<HeldMap>();
  held->arrays = py::make_tuple(tail, head, length, ids, coordinates);
  without_gil(cancel, [&](Interrupt& interrupt) {
    held->map.emplace(list_of(nodes, tail, head, length.data()),
                      hierarchy ? hierarchy->arcs : nullptr, ids ? ids->data() : nullptr,
                      coordinates ? coordinates->data() : nullptr, interrupt);
  });
  return held;
}

std::unique_ptr<Snapper> make_snapper(Index nodes, const Array<Index>& tail,
                                      const Array<Index>& head, const Array<double>& coordinates,
                                      const CancelFlag* cancel) {
  std::unique_ptr<Snapper> snapper;
  without_gil(cancel, [&](Interrupt& interrupt) {
    snapper = std::make_unique<Snapper>(list_of(nodes, tail, head), coordinates.data(), interrupt);
  });
  return snapper;
}

// A row of three for each position, as in Snapped.
Array<double> snap(const Snapper& snapper, const Array<double>& positions, double most_metres,
                   const Array<std::int64_t>& closed) {
  const py::ssize_t count = positions.shape(0);
  const Snapper::Closed streets{closed.data(), closed.data() + closed.size()};
  Array<double> found({count, py::ssize_t{3}});
  const double* at = positions.data();
  double* out = found.mutable_data();
  without_gil(nullptr, [&](Interrupt& interrupt) {
    for (py::ssize_t k = 0; k < count; ++k, at += 2) {
      const auto [ends, along] = snapper.snap(at[0], at[1], most_metres, streets);
      for (const double value : {double(ends[0]), double(ends[1]), along}) *out++ = value;
      interrupt.poll(1000);
    }
  });
  return found;
}

HeldCosts map_costs(const py::object& map, const Array<double>& rows, const Array<double>& cols) {
  const auto places = [](const Array<double>& side) {
    return reinterpret_cast<const Place*>(side.data());
  };
  const MapCosts form{&*map.cast<const HeldMap&>().map, places(rows), places(cols)};
  return {{Index(rows.shape(0)), Index(cols.shape(0)), form}, py::make_tuple(map, rows, cols)};
}

}  // namespace

void define_maps(py::module_& module) {
  py::class_<HeldHierarchy>(module, "Hierarchy")
      .def("bytes", [](const HeldHierarchy& held) { return held.arcs->bytes(); })
      .def("arcs", [](const HeldHierarchy& held) { return held.arcs->heads.size(); });
  py::class_<HeldMap>(module, "Map").def(py::init(&make_map));
  py::class_<Snapper>(module, "Snapper").def(py::init(&make_snapper)).def("snap", snap);
  module.def("hierarchy", make_hierarchy);
  module.def("map_costs", map_costs);
}

}  // namespace warmlap
