#include "prices/road_tree.hpp"

#include <algorithm>
#include <cmath>

#include "core/ranking.hpp"
#include "sources/road_search.hpp"

namespace warmlap {

RoadTree tree_at_prices(const Task& task, const Roads& roads, const Index* nodes,
                        const Vector<double>& price) {
  const Vector<Roads::Street>& streets = roads.streets(task.interrupt).all;
  RoadSearch search(roads, true, task.interrupt);
  search.restart();
  double top = -kInfinity;
  for (std::size_t k = 0; k < price.size(); ++k) {
    if (!(std::abs(price[k]) < kLargestSafeNumber)) continue;
    search.offer(nodes[k], -price[k]);
    top = std::max(top, price[k]);
  }
  search.finish();
  task.count_read(streets.size());

  RoadTree tree;
  for (std::size_t k = 0; k < price.size(); ++k) {
    if (price[k] == top) tree.anchors.push_back(nodes[k]);
  }
  const Vector<double>& height = search.distances();
  Ranking ranking;
  for (Index k = 0; k < Index(streets.size()); ++k) {
    const auto& [ends, length] = streets[k];
    const double a = height[ends[0]], b = height[ends[1]];
    ranking.add(k, std::fmin((b + length[0]) - a, (a + length[1]) - b));
  }
  tree.streets = ranking.lowest_first();
  return tree;
}

}  // namespace warmlap
