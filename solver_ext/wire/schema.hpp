// The numbers of proto/warmlap/v1/assignment.proto. They never change.
#pragma once

namespace warmlap::wire {

// Of the problems in any request, and of the outcomes in a batch's or a stream's response.
inline constexpr int kItem = 1;

namespace problem {
enum { kDense = 1, kSparse, kPoints, kBoxes, kMaximize, kCostLimit, kPartial, kNanPolicy };
enum { kWarmStart = 9, kThreads = 11, kConstrained = 13, kCascade };
}  // namespace problem

namespace constrained {
enum { kCutoff = 8, kExpression = 12 };
}

// Expression has only the first.
namespace cascade {
enum { kNodes = 1, kStages };
}

// The options that a Problem has too have the same numbers here.
namespace stage {
enum { kNode = 1, kRows, kCols, kCutoff = 9 };
}

namespace node {
enum {
  kOperation = 1,
  kNumber,
  kDense,
  kPoints = 5,
  kBoxes,
  kClasses = 8,
  kBoxMetric = 10,
  kBoxFormat
};
}

namespace operation {
enum { kOperator = 1, kLeft, kRight };
}

namespace array {
enum { kShape = 1, kDtype, kData };
enum { kFloat64 = 1, kFloat32, kInt64, kInt32 };
}  // namespace array

namespace sparse {
enum { kRows = 1, kCols, kRowStarts, kEntryCols, kEntryCosts };
}

// Points, Boxes and Classes. The numbers of a metric, an operator or a format are one above the
// engine's, and zero stands for the first.
namespace sides {
enum { kA = 1, kB, kMetric, kTable = 3 };
}

inline constexpr int kNanPolicyForbid = 2;
inline constexpr int kWarmStartNone = 1;

// SolveResponse and SolveLargeResponse read as an Outcome with a result.
namespace outcome {
enum { kResult = 1, kError };
}

namespace result {
enum { kRows = 1, kCols, kTotal, kU, kV, kUnmatchedRows, kUnmatchedCols, kStats };
enum { kRunnersUp = 9, kBottleneck, kCosts, kPaths, kLaterStages, kAmounts };
}  // namespace result

namespace path {
enum { kLength = 1, kNodes, kCoordinates };
}

namespace bottleneck {
enum { kCost = 1, kShutIn };
}

namespace stats {
enum { kSeedDensity = 1, kGreedyShare, kEntriesRead, kBids, kAugmentations, kSearchSteps };
enum { kSeedSeconds = 7, kScanSeconds, kAuctionSeconds, kAugmentSeconds, kInferenceSeconds };
enum { kWarmStart = 12, kFallback, kSteps };
}  // namespace stats

}  // namespace warmlap::wire
