// Compiled once for each instruction set, with WARMLAP_TABLE and WARMLAP_TABLE_NAME naming it.
#include "kernels/copy.hpp"
#include "kernels/expressions.hpp"
#include "kernels/kernels.hpp"
#include "kernels/metrics.hpp"
#include "kernels/plain.hpp"
#include "kernels/scan.hpp"
#include "kernels/statistics.hpp"
#include "kernels/sweep.hpp"
#include "kernels/transport.hpp"
#include "kernels/tree.hpp"
#include "kernels/vectors.hpp"

namespace warmlap {

extern const Kernels WARMLAP_TABLE;
const Kernels WARMLAP_TABLE = {
    WARMLAP_TABLE_NAME,
    survey,
    ranked,
    collect_below,
    collect_equal,
    mark_below,
    lower_to_row,
    best_two_of_row,
    best_two,
    candidates_below,
    metric_rows,
    mark_overlaps,
    metric_picks,
    search_tree,
    squared_lengths,
    widen,
    vector_costs,
    vector_strip,
    round_vector,
    products,
    screen_row,
    operate_on_values,
    operate_on_bounds,
    sweep_up,
    sweep_down,
    copy_row,
    copy_rows,
    forbid_above,
    plain_greedy,
    plain_augment,
    normalise_row,
    row_moments,
    lower_column_minima,
    count_below,
    nearest_centres,
    band_minima,
    band_weights,
    band_sums,
};

}  // namespace warmlap
