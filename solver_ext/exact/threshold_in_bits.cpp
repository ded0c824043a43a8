#include "exact/threshold_in_bits.hpp"

#include "core/select.hpp"

namespace warmlap {
namespace {

// The pairs in the bracket are listed once they seem to be this few for each line. The listing is
// given up at this many times as many.
constexpr double kListedPerLine = 16, kMostOverrun = 8;

class BitSearch {
 public:
  BitSearch(const Task& task, Index wanted, Bracket bracket)
      : task_(task), wanted_(wanted), bracket_(bracket), below_low_(task.source.rows, kFree) {}

  Shortfall run(Vector<double> sample) {
    const RowSource& source = task_.source;
    const double most = kListedPerLine * (source.rows + source.cols);
    for (double few = most * sample.size() / source.rows / source.cols;;
         few = 0.5 * sample.size()) {
      narrow(std::move(sample), few);
      Graph graph(task_, bracket_.low);
      graph.read_in_full();
      Vector<Pair> open = pairs_in_the_bracket(graph, kMostOverrun * most);
      if (open.size() <= kMostOverrun * most) return finish(graph, open);
      sample.clear();
      for (const Pair& pair : open) sample.push_back(pair.cost);
    }
  }

 private:
  // Each step reads the costs.
  void narrow(Vector<double> sample, double few) {
    const auto is_settled = [&](double cost) {
      return cost < bracket_.low || cost >= bracket_.high;
    };
    for (;;) {
      sample.erase(std::remove_if(sample.begin(), sample.end(), is_settled), sample.end());
      if (sample.size() <= few) return;
      const double middle = median(sample);
      Graph graph(task_, std::nextafter(middle, kInfinity));
      graph.read_in_full();
      fills(graph) ? bracket_.high = middle : bracket_.low = graph.ceiling;
    }
  }

  bool fills(Graph& graph) {
    LargestMatching largest = largest_matching(graph, below_low_);
    if (largest.size < wanted_) below_low_ = std::move(largest.col_of_row);
    return largest.size == wanted_;
  }

  // It stops after the row that brings more than `most`.
  Vector<Pair> pairs_in_the_bracket(Graph& below_low, double most) const {
    Vector<Pair> pairs;
    Vector<double> buffer;
    Vector<std::uint64_t> marks(task_.source.cols / 64 + 1);
    task_.source.for_each_row(0, task_.source.rows, buffer, [&](Index index, const Row& row) {
      if (pairs.size() > most) return;
      kernels().mark_below(row, bracket_.high, marks.data());
      task_.count_read(row);
      for (auto [at, end] = below_low.span(index); at < end; ++at) {
        const Graph::Word& word = below_low.word(at);
        for (std::uint64_t bits = marks[word.at] & ~word.bits; bits; bits &= bits - 1) {
          const Index col = 64 * word.at + __builtin_ctzll(bits);
          pairs.push_back({index, col, cost_at(row, col)});
        }
      }
    });
    return pairs;
  }

  // The graph has the pairs before `begin` throughout. Those from `end` on are of no use.
  Shortfall finish(Graph& graph, Vector<Pair>& open) {
    const auto flip = [&](auto begin, auto end) {
      for (; begin != end; ++begin) graph.flip(begin->row, begin->col);
    };
    for (auto begin = open.begin(), end = open.end(); begin != end;) {
      task_.interrupt.poll(kPadding * (end - begin));
      const auto half = begin + (end - begin) / 2;
      std::nth_element(begin, half, end,
                       [](const Pair& a, const Pair& b) { return a.cost < b.cost; });
      const double middle = half->cost;
      const auto equal = std::partition(begin, end, [&](const Pair& p) { return p.cost < middle; });
      const auto above =
          std::partition(equal, end, [&](const Pair& p) { return p.cost == middle; });
      flip(begin, above);
      if (fills(graph)) {
        flip(begin, above), end = equal, bracket_.high = middle;
      } else {
        begin = above;
      }
    }
    return {bracket_.high, largest_matching(graph, below_low_)};
  }

  const Task& task_;
  const Index wanted_;
  Bracket bracket_;
  Vector<Index> below_low_;  // Each row's column, in a matching that falls short.
};

}  // namespace

Shortfall threshold_in_bits(const Task& task, Index wanted, Bracket bracket,
                            Vector<double> sample) {
  return BitSearch(task, wanted, bracket).run(std::move(sample));
}

}  // namespace warmlap
