#include "wire/batch.hpp"

#include "core/stopwatch.hpp"
#include "plan/solve.hpp"
#include "wire/outcome.hpp"

namespace warmlap::wire {

Batch::Batch(std::string_view request, std::size_t most_problems) {
  for (Fields field(request); problems.size() <= most_problems && field.next();) {
    if (field.tag == sized(kItem)) problems.push_back(field.bytes);
  }
}

bool Batch::solve_frames(Interrupt& interrupt, std::size_t most_bytes) {
  thread_local Frame frame;
  while (ends_.size() < problems.size()) {
    interrupt.check();
    if (answered_bytes() >= most_bytes) return false;
    if (frame.read(problems[ends_.size()])) {
      double seconds = 0;
      const Outcome solved = [&] {
        Stopwatch watch(seconds);
        return solve(frame.problem, {}, interrupt);
      }();
      if (solved.status == Status::kOptimal) {
        write_outcome(solved, {}, answers_);
        const Stats& stats = solved.stats;
        timings.push_back({double(frame.form), double(frame.problem.rows()),
                           double(frame.problem.cols()), seconds, stats.seed_seconds,
                           stats.scan_seconds, stats.auction_seconds, stats.augment_seconds});
      }
    }
    ends_.push_back(answered_bytes());
  }
  return true;
}

Vector<std::string_view> Batch::outcomes() const {
  Vector<std::string_view> all(problems.size());
  for (std::size_t k = 0, start = 0; k < ends_.size(); start = ends_[k++]) {
    all[k] = std::string_view(answers_.text).substr(start, ends_[k] - start);
  }
  return all;
}

}  // namespace warmlap::wire
