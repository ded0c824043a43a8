#include "binding/plain_forms.hpp"

#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "binding/raw.hpp"
#include "sources/soundness.hpp"

namespace warmlap {
namespace {

// Python's kinds of node go on from the engine's.
constexpr long kSides = long(Node::Kind::kEqualClasses) + 1;
// A larger array is checked and copied by NumPy, which lets other threads run.
constexpr py::ssize_t kLargestPlainArray = 1 << 17;

using Numpy = py::detail::npy_api;

// Of native numbers, with at most two axes. One axis counts as a row.
struct View {
  static std::optional<View> of(PyObject* given) {
    if (Py_TYPE(given) != Numpy::get().PyArray_Type_) return {};
    const auto array = py::reinterpret_borrow<py::array>(given);
    const py::dtype type = array.dtype();
    const int axes = int(array.ndim());
    if (axes < 1 || axes > 2 || array.size() > kLargestPlainArray || type.byteorder() == '>' ||
        !(array.flags() & Numpy::NPY_ARRAY_ALIGNED_))
      return {};
    const py::ssize_t rows = axes == 2 ? array.shape(0) : 1, cols = array.shape(axes - 1);
    if (std::max(rows, cols) > kLargestPlainArray) return {};
    return View{static_cast<const char*>(array.data()),
                type.char_(),
                axes,
                rows,
                cols,
                array.strides(0),
                array.strides(axes - 1)};
  }

  bool has_reals() const { return type == 'd' || type == 'f'; }

  template <class Stored, class T>
  void copy_as(T* out) const {
    for (py::ssize_t row = 0; row < rows; ++row, out += cols) {
      const char* const own = data + row * row_stride;
      if (col_stride == sizeof(Stored)) {
        std::copy_n(reinterpret_cast<const Stored*>(own), cols, out);
        continue;
      }
      for (py::ssize_t k = 0; k < cols; ++k)
        out[k] = *reinterpret_cast<const Stored*>(own + k * col_stride);
    }
  }

  template <class T>
  py::array copy_of_reals() const {
    py::array copy = new_array<T>({rows, cols});
    T* const out = static_cast<T*>(copy.mutable_data());
    type == 'd' ? copy_as<double>(out) : copy_as<float>(out);
    return copy;
  }

  const char* data;
  char type;
  int axes;
  py::ssize_t rows, cols, row_stride, col_stride;
};

template <class T>
T* data_of(PyObject* array) {
  return array == Py_None ? nullptr : reinterpret_cast<T*>(py::detail::array_proxy(array)->data);
}

py::array read_only(py::array array) {
  py::detail::array_proxy(array.ptr())->flags &= ~Numpy::NPY_ARRAY_WRITEABLE_;
  return array;
}

template <class... Rest>
py::object plain_form(long kind, py::ssize_t rows, py::ssize_t cols, bool is_computed,
                      const Rest&... rest) {
  return py::make_tuple(kind, py::make_tuple(rows, cols), is_computed, rest...);
}

// Each of these four gives None unless its form is plain. This takes (values).
py::object plain_array(PyObject* const* given) {
  const std::optional<View> view = View::of(given[0]);
  if (!view || !view->has_reals()) return py::none();
  const py::array copy = view->copy_of_reals<double>();
  if (!has_no_nan(data_of<double>(copy.ptr()), copy.size())) return py::none();
  return plain_form(long(Node::Kind::kCosts), view->rows, view->cols, false, read_only(copy));
}

// (a, b, metric, format)
py::object plain_boxes(PyObject* const* given) {
  py::object sides[2];
  py::ssize_t counts[2];
  for (const int k : {0, 1}) {
    const std::optional<View> view = View::of(given[k]);
    if (!view || !view->has_reals() || view->axes != 2 || view->cols != 4) return py::none();
    sides[k] = read_only(view->copy_of_reals<double>()), counts[k] = view->rows;
    if (!turn_into_corners(data_of<double>(sides[k].ptr()), Index(counts[k]),
                           BoxFormat(PyLong_AsLong(given[3]))))
      return py::none();
  }
  return plain_form(kSides, counts[0], counts[1], true, sides[0], sides[1], py::handle(given[2]),
                    py::none(), py::none());
}

// (a, b, metric)
py::object plain_points(PyObject* const* given) {
  const std::optional<View> views[] = {View::of(given[0]), View::of(given[1])};
  for (const std::optional<View>& view : views) {
    if (!view || !view->has_reals() || view->axes != 2 || view->cols != views[0]->cols ||
        view->cols == 0)
      return py::none();
  }
  const MetricCosts kind{{}, {}, Index(views[0]->cols), Metric(PyLong_AsLong(given[2]))};
  const bool is_narrow = kind.are_vectors() && views[0]->type == 'f' && views[1]->type == 'f';
  py::object sides[2], scales[2];
  for (const int k : {0, 1}) {
    const auto own = py::reinterpret_borrow<py::array>(given[k]);
    const bool may_stay = is_narrow && !own.writeable() && (own.flags() & py::array::c_style);
    sides[k] = may_stay ? own
                        : read_only(is_narrow ? views[k]->copy_of_reals<float>()
                                              : views[k]->copy_of_reals<double>());
    scales[k] = new_array<double>({views[k]->rows});
    if (!are_sound_points({data_of<void>(sides[k].ptr()), is_narrow}, Index(views[k]->rows),
                          kind.dimensions, kind.metric, data_of<double>(scales[k].ptr())))
      return py::none();
    if (kind.metric != Metric::kCosine) scales[k] = py::none();
  }
  return plain_form(kSides, views[0]->rows, views[1]->rows, true, sides[0], sides[1],
                    py::handle(given[2]), scales[0], scales[1]);
}

// (a, b), for equal classes.
py::object plain_classes(PyObject* const* given) {
  py::object sides[2];
  py::ssize_t counts[2];
  for (const int k : {0, 1}) {
    const std::optional<View> view = View::of(given[k]);
    if (!view || view->axes != 1 || !(view->has_reals() || view->type == 'l' || view->type == 'i'))
      return py::none();
    Vector<double> labels(counts[k] = view->cols);
    view->type == 'l'   ? view->copy_as<long>(labels.data())
    : view->type == 'i' ? view->copy_as<int>(labels.data())
    : view->type == 'f' ? view->copy_as<float>(labels.data())
                        : view->copy_as<double>(labels.data());
    sides[k] = read_only(new_array<Index>({counts[k]}));
    Index* out = data_of<Index>(sides[k].ptr());
    for (const double label : labels) {
      if (!(0 <= label && label < kSmallLabels) || (*out++ = Index(label)) != label)
        return py::none();
    }
  }
  return plain_form(long(Node::Kind::kEqualClasses), counts[0], counts[1], true, sides[0], sides[1],
                    py::none());
}

// The array is contiguous.
Array<double> to_squared_lengths(const py::array& vectors) {
  Array<double> squares(vectors.shape(0));
  const Coordinates own{vectors.data(), vectors.itemsize() == sizeof(float)};
  const Index count = Index(vectors.shape(0)), dimensions = Index(vectors.shape(1));
  without_gil(nullptr, [&, out = squares.mutable_data()](Interrupt&) {
    kernels().squared_lengths(own, count, dimensions, out);
  });
  return squares;
}

}  // namespace

Index PlainNodes::add(py::handle form) {
  if (const auto known = std::find(forms_.begin(), forms_.end(), form.ptr()); known != forms_.end())
    return Index(known - forms_.begin());
  const auto item = [&](int k) { return PyTuple_GET_ITEM(form.ptr(), k); };
  const auto side = [&](int k) { return Index(PyLong_AsLong(PyTuple_GET_ITEM(item(1), k))); };
  const long kind = PyLong_AsLong(item(0));
  Node node{kind == kSides ? Node::Kind::kCosts : Node::Kind(kind),
            {side(0), side(1), DenseCosts{}}};
  if (!node.is_term()) {
    node.op = Operator(PyLong_AsLong(item(3))), node.left = add(item(4)), node.right = add(item(5));
  } else if (kind == kSides) {
    const auto a = py::reinterpret_borrow<py::array>(item(3));
    const bool is_narrow = a.itemsize() == sizeof(float);
    node.costs.form = MetricCosts{{data_of<void>(item(3)), is_narrow, data_of<double>(item(6))},
                                  {data_of<void>(item(4)), is_narrow, data_of<double>(item(7))},
                                  Index(a.shape(1)),
                                  Metric(PyLong_AsLong(item(5)))};
  } else if (node.has_classes()) {
    const py::ssize_t width =
        item(5) == Py_None ? 1 : py::reinterpret_borrow<py::array>(item(5)).shape(1);
    node.costs.form = DenseCosts{data_of<void>(item(5)), false, width, 1, data_of<Index>(item(3)),
                                 data_of<Index>(item(4))};
  } else {
    const bool is_narrow = py::reinterpret_borrow<py::array>(item(3)).itemsize() == sizeof(float);
    node.costs.form = DenseCosts{data_of<void>(item(3)), is_narrow, side(1), 1};
  }
  if (nodes.empty()) nodes.reserve(24), forms_.reserve(24);
  nodes.push_back(std::move(node)), forms_.push_back(form.ptr());
  return Index(nodes.size()) - 1;
}

Costs costs_of_a_plain_form(py::handle form) {
  PlainNodes read;
  const Index root = read.add(form);
  if (root == 0) return read.nodes[0].costs;
  const Index rows = read.nodes[root].costs.rows, cols = read.nodes[root].costs.cols;
  for (Node& node : read.nodes) node.broadcast_to(rows, cols);
  return as_costs(rows, cols, {std::move(read.nodes)});
}

void define_plain_forms(py::module_& module) {
  static PyMethodDef raw[] = {raw_method<plain_array, 1>("plain_array"),
                              raw_method<plain_boxes, 4>("plain_boxes"),
                              raw_method<plain_points, 3>("plain_points"),
                              raw_method<plain_classes, 2>("plain_classes"),
                              {}};
  if (PyModule_AddFunctions(module.ptr(), raw)) throw py::error_already_set();
  module.def("squared_lengths", to_squared_lengths);
}

}  // namespace warmlap
