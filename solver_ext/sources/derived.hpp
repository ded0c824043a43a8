// Sources that are made from another: a block of it, some rows, or its costs changed one by one.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "core/slab.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Builds each row when it is read. A hard problem gets a packed copy, if there is room for one.
class DerivedRows : public FullRows {
 public:
  DerivedRows(Index rows, Index cols, const Task& parent)
      : FullRows(rows, cols, 1), parent_(*parent.source.full()), task_(parent) {}

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const final {
    const std::size_t size = cols;
    const double* built = packed_.data();
    if (built) {
      built += first * size;
    } else {
      buffer.resize(std::max(buffer.size(), count * size));
      build(first, count, buffer.data());
      built = buffer.data();
    }
    for (Index k = 0; k < count; ++k) out[k] = {built + k * size, nullptr, cols, false, 1};
  }

  void expect_rereads() final {
    const std::size_t entries = std::size_t(rows) * cols;
    if (packed_.data() || (!task_.may_copy && entries > kEntriesOfASmallCopy)) return;
    Slab<double> packed(entries);
    for (Index first = 0; first < rows; first += kStripRows) {
      build(first, std::min(kStripRows, rows - first), packed.data() + std::size_t(first) * cols);
      task_.interrupt.poll(std::int64_t{kStripRows} * cols);
    }
    packed_ = std::move(packed);
  }

 protected:
  // Writes `count` rows, one after another.
  virtual void build(Index first, Index count, double* out) const = 0;

  const FullRows& parent_;

 private:
  static constexpr std::size_t kEntriesOfASmallCopy = 1 << 18;

  const Task task_;
  Slab<double> packed_;
};

// Some of a source's rows and columns.
struct Block {
  std::vector<Index> rows;
  std::vector<Index> cols;
};

// Costs at or above `ceiling` are forbidden. With `turned`, the rows are the block's columns.
class BlockRows final : public DerivedRows {
 public:
  BlockRows(const Task& parent, const Block& block, bool turned, double ceiling)
      : DerivedRows(Index((turned ? block.cols : block.rows).size()),
                    Index((turned ? block.rows : block.cols).size()), parent),
        block_(block),
        turned_(turned),
        ceiling_(ceiling) {}

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    for (Index k = 0; k < count; ++k) {
      const Index i = turned_ ? wanted[k] : row, j = turned_ ? row : wanted[k];
      out[k] = allowed(parent_.cost(block_.rows[i], block_.cols[j]));
    }
  }

 private:
  void build(Index first, Index count, double* out) const override {
    const std::size_t size = cols;
    if (turned_) {
      double strip[kStripRows];
      for (Index col = 0; col < cols; ++col) {
        parent_.pick(block_.rows[col], &block_.cols[first], count, strip);
        for (Index k = 0; k < count; ++k) out[k * size + col] = strip[k];
      }
    } else {
      for (Index k = 0; k < count; ++k) {
        parent_.pick(block_.rows[first + k], block_.cols.data(), cols, out + k * size);
      }
    }
    std::transform(out, out + count * size, out, [&](double cost) { return allowed(cost); });
  }

  double allowed(double cost) const { return cost < ceiling_ ? cost : kInfinity; }

  const Block& block_;
  const bool turned_;
  const double ceiling_;
};

template <class Change>
class ChangedRows final : public DerivedRows {
 public:
  ChangedRows(const Task& parent, Change change)
      : DerivedRows(parent.source.rows, parent.source.cols, parent), change_(change) {}

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    parent_.pick(row, wanted, count, out);
    std::transform(out, out + count, out, change_);
  }

 private:
  void build(Index first, Index count, double* out) const override {
    std::vector<double> buffer;
    parent_.for_each_row(first, first + count, buffer, [&](Index, const Row& row) {
      kernels().copy_row(row, out);
      out = std::transform(out, out + cols, out, change_);
    });
  }

  const Change change_;
};

class SomeRows final : public RowSource {
 public:
  SomeRows(RowSource& parent, std::vector<Index> chosen)
      : RowSource(Index(chosen.size()), parent.cols, parent.sign),
        parent_(parent),
        chosen_(std::move(chosen)) {}

  // One at a time, as each may need the whole buffer.
  void read(Index first, Index, std::vector<double>& buffer, Row* out) const override {
    parent_.read(chosen_[first], 1, buffer, out);
  }
  Index strip_rows() const override { return 1; }
  std::int64_t hidden_work() const override { return parent_.hidden_work(); }

  bool has_excerpts() const override { return parent_.has_excerpts(); }
  double lowest_possible_cost() const override { return parent_.lowest_possible_cost(); }
  Index most_from_an_excerpt() const override { return parent_.most_from_an_excerpt(); }
  void note_prices(const std::vector<double>& price, Interrupt& interrupt) override {
    parent_.note_prices(price, interrupt);
  }
  Row excerpt(Index row, const std::vector<double>& price, Excerpt& out) const override {
    return parent_.excerpt(chosen_[row], price, out);
  }

 private:
  RowSource& parent_;
  const std::vector<Index> chosen_;
};

}  // namespace warmlap
