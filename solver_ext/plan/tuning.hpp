// The numbers that the plan chooses by. None of them bears on an answer, only on how soon it comes.
#pragma once

#include "core/types.hpp"

namespace warmlap {

// Small problems.

// Up to this many entries, reading whole rows from the cache beats keeping lists.
inline constexpr Index kLongestPlainSide = 176;
inline constexpr double kLargestPlainProblem = kLongestPlainSide * kLongestPlainSide;
// With fewer rows, the simplex is done before a guess would be. A sample takes one row in this
// many.
inline constexpr Index kFewestRowsForASimplexGuess = 128, kRowsForEachSampled = 4;
// With this many rows for each column, that sample is the best guess.
inline constexpr Index kRowsWorthSampling = 8;
// Up to this many entries, comparing every two boxes is quicker than a tree of them.
inline constexpr double kLargestFrameOfBoxes = 400 * 400;
// With more entries than this squared, or under a limit a longer side, setting out is a small part
// of the time. A limit makes the searches short.
inline constexpr Index kLongestAtOnce = 40, kLongestAtOnceUnderALimit = 160;
// A problem that needs more searching than this goes the way that lets other threads run.
inline constexpr int kMostAsksAtOnce = 4;

// Forms against their matrix. Work is counted in the time of reading one entry.

// To store a matrix and solve it, for each entry.
inline constexpr double kWorkPerStoredEntry = 20;
// To compute them all, one more for this many coordinates.
inline constexpr double kCoordinatesPerStoredEntry = 8;
// A matrix also shows duplicates and big M, so it may save some of the work that is not reading.
inline constexpr double kSavedShareOfOtherWork = 1.0 / 12;
// Longer points that no screen suits are stored at once, as each is read more than once.
inline constexpr Index kDimensionsWorthStoring = 100;
// From this many dimensions, and this many on each side, bounds and a second solve are quicker.
inline constexpr Index kFewestLazyDimensions = 256, kFewestLazyLines = 40;
// To search all of the roads from one node, for each edge.
inline constexpr double kWorkPerEdge = 36;
// A flow on the roads takes about as long as this many such searches. One that can be no more than
// a guess is followed by as many again, a few times over.
inline constexpr Index kSearchesPerFlow = 16, kSearchesPerGuessedFlow = 64;

// Maps. These times are in nanoseconds.

// An arc in a sweep of kSweepLanes rows, a pair to store and solve, and an arc in a flow or a
// search.
inline constexpr double kTimePerSweptArc = 4, kTimePerSweptPair = 8;
inline constexpr double kTimePerFlowArc = 500, kTimePerSearchedArc = 25;
// With this many rows for each column, whole searches from the columns beat short ones from rows.
inline constexpr Index kRowsWorthTurning = 8;
// A smaller map that is not prepared is solved on as a whole.
inline constexpr Index kFewestNodesToRestrict = 4096;

// Expressions.

// Chosen pairs are several times slower than whole rows, so a term lists them up to this share.
inline constexpr double kListedShare = 1.0 / 8;
// A tree serves if the terms that it cannot see add no more than this share of a typical distance.
inline constexpr double kLoosestLinearBound = 0.125;
// Where the cheap terms leave less than this share of the pairs, a screen would be in vain.
inline constexpr double kLeastScreenedShare = 1.0 / 24;
// This many allowed pairs in a sample may be chance.
inline constexpr double kFewAllowed = 4;
// Blocks are solved one by one if they have this many lines on average, or on roads are this few.
inline constexpr std::size_t kFewestLinesInABlock = 32, kMostBlocksOnRoads = 16;
// Beyond this share of the pairs, routes are stored as a matrix.
inline constexpr double kMostSparseShare = 0.25;

// Reductions.

// On a line, capacity is spelt out as slots if a row or column has at most this many on average.
inline constexpr Count kMostSlots = 16;
// Merging pays if a line is the same as this many others, on average.
inline constexpr double kManyDuplicates = 8;
// Coincident points are paired off if they make this share of the pairs.
inline constexpr double kCoincidentShare = 0.002;
// In the plane a tree pays from this many points a side, or this many if few pairs matter or each
// cost is slow. Every further dimension takes this many times more.
inline constexpr double kFewestForATree = 800, kFewestWhereATreeGainsMost = 350;
inline constexpr double kMorePerDimension = 1.68;
// The pairs within a cutoff are gathered if they are at most this share of all, or this many.
inline constexpr double kGatheredShare = 1.0 / 12, kGatheredAnyway = 128 * 128;
// For computed costs they must also be at most this many for each of the longer side.
inline constexpr double kGatheredPerLine = 128;
// Where the flow on the roads will not do, searching again and again costs more than this many.
inline constexpr double kGatheredFromRoads = 1 << 24;
// But a cold auction is quicker than either, if a typical row need look no further than this many.
inline constexpr double kNearOnRoads = 128;
// A gathered pair takes this many bytes, in a list that grows and may be transposed.
inline constexpr double kBytesPerGatheredPair = 36;
// An estimate may prove this many times too low before the gathering is given up.
inline constexpr double kEstimateError = 2;
// Under a limit, a problem is transposed when one side is this many times the other.
inline constexpr Index kLopsided = 2;
// Rows bid best with small capacities. They are the side to fill, unless its mean capacity is at
// least this many times the other's.
inline constexpr double kHeavier = 8;
// A big M that is not far above the other costs must be the cost of this share of the pairs.
inline constexpr double kCommonBigM = 0.5;
// Each level of big M may fail and cost a solve, so only this many are dealt with.
inline constexpr int kMostBigMs = 3;
// A penalty is shrunk when the gap between two bands of costs is this many times their widths.
inline constexpr double kWideGap = 1024;
// What is left by a peeling is peeled again only if its scale has shrunk by this factor.
inline constexpr double kLeastShrinking = 1 << 20;
// A price this many times an ordinary cost has rounded those away, and would only mislead.
inline constexpr double kDeepestUsefulPrice = 0x1p42;

// Guesses.

// With no more rivals than this, nearly every row gets its favourite column.
inline constexpr double kEasyRivals = 0.45;
// From this many entries, a cold solve of noise is little more than its one read of the costs.
inline constexpr double kMostlyReading = 8e6;
// With fewer rows, landmarks take about as long as they save.
inline constexpr Index kFewestLandmarkRows = 512;
// With this many rivals for a column, no fine auction will do. They are counted only if the sample
// shows more than chance would.
inline constexpr double kCrowded = 8, kCrowdedSample = 1.6;
// Where more than this share of swaps change nothing, the work is in ties, and no prices save it.
inline constexpr double kMostTiedSwaps = 0.1;
// A seed is worse than the landmarks if it leaves this many times as many rivals, which shows
// noise, or is this many of their expected errors away from them, which shows a bias.
inline constexpr double kMostRivalsRatio = 2, kMostErrors = 8;
// With fewer rows, an auction from nothing is as quick as one on a copy. The tests go much lower.
inline constexpr Index kFewestRowsForACopy = 200, kFewestRowsForACopyInTests = 6;
// Two even clouds leave a row about 1.3 rivals for its nearest column, and points that have moved a
// little almost none. With room to spare, such fights end within a few neighbours.
inline constexpr double kManyRivals = 0.5, kManyRivalsWithRoom = 1.6;
// There is room if this share of the columns is spare.
inline constexpr double kRoom = 0.04;
// Each round of shortlists may cost a matrix product. They end with one that costs this share.
inline constexpr int kMostRenewals = 6;
inline constexpr double kFewRenewed = 0.5;
// With this many rows for each column, a sample of them tells the prices well.
inline constexpr Index kManyRows = 16;
// With fewer pairs than this, no close guess pays for capacities.
inline constexpr Count kFewestForAnAuction = 64;

// Solves.

// With this share of the rows matched greedily, little is left for a seed or an auction to save.
inline constexpr double kEasyShare = 0.85;
// With this share of the rows tied, paths are most often short, and an auction only breaks ties.
inline constexpr double kTiedShare = 0.3;
// A try at paths may take this many search steps per row, which is about what an auction would.
// With a tree the problems are far larger, and the last paths run right across them.
inline constexpr double kTriedSteps = 8, kTriedStepsWithATree = 40;
// Where gains fade, an auction leaves the finish more to do than it had. That holds while rows and
// columns are evenly mixed, which leaves more than this share of the rows their favourites.
inline constexpr double kEvenShare = 0.54, kTriedStepsWhereGainsFade = 100;
// An auction is taken up again at most this often.
inline constexpr int kMostRefinements = 4;
// Unless the rows are many, each lists this many columns beyond its slots when it is first read.
inline constexpr Index kSpareCandidates = 7;

}  // namespace warmlap
