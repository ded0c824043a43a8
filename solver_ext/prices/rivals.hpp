// How hard the rows fight over columns, from a sample of them.
#pragma once

#include "prices/sample.hpp"

namespace warmlap {

// A sample is this many times the root of the rows. The error of a count falls in proportion.
enum class Look { kQuick = 2, kClose = 8 };

// How many other rows have a row's favourite column as their only one, on average. Random
// favourites give 1. It stops counting once it has passed `enough`.
double count_rivals(const Task& task, const Vector<double>& price, Look look, double enough);

// The same within a sample, at prices of zero. It is rough, but reads nothing.
double count_rivals(const Sample& sample);

}  // namespace warmlap
