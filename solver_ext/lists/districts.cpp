#include "lists/districts.hpp"

#include <utility>

#include "core/parallel.hpp"

namespace warmlap {
namespace {

struct alignas(64) Share {
  Vector<Index> rows;
  Stats stats;
};

}  // namespace

void in_districts(const Task& task, Candidates& lists, int smallest_bits, Vector<Index>& rows,
                  const DistrictWork& work) {
  if (!task.source.has_a_tree()) return;
  const Index last = task.source.cols - 1;
  for (int bits = smallest_bits; bits < District::kAllBits && last >> bits && !rows.empty();
       ++bits) {
    Vector<Share> shares((last >> bits) + 1);
    for (const Index row : std::exchange(rows, {})) {
      const List& list = lists[row];
      (list.district_bits <= bits ? shares[list.col(0) >> bits].rows : rows).push_back(row);
    }
    parallel_for(int(shares.size()), task.threads, task.interrupt,
                 [&](int number, int, Interrupt& interrupt) {
                   Share& share = shares[number];
                   if (share.rows.empty()) return;
                   const Task own{task.source, task.limit, task.forbid_nan,
                                  1,           interrupt,  share.stats};
                   Candidates own_lists(lists, own, {number, bits});
                   work(own, own_lists, share.rows);
                 });
    for (const Share& share : shares) {
      rows.insert(rows.end(), share.rows.begin(), share.rows.end());
      task.stats.add_counts(share.stats);
    }
  }
}

}  // namespace warmlap
