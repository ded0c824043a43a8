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
      Timing timing{double(frame.form), double(frame.stages[0].problem.rows()),
                    double(frame.stages[0].problem.cols())};
      Vector<Outcome> solved;
      {
        Stopwatch watch(timing.whole);
        if (frame.form == Frame::kCascade) {
          solved = solve_in_stages(std::move(frame.stages), {}, interrupt);
        } else {
          solved.push_back(solve(std::move(frame.stages[0].problem), {}, interrupt));
        }
      }
      if (solved.back().status == Status::kOptimal) {
        write_outcome(solved, {}, answers_);
        for (const Outcome& stage : solved) {
          timing.seed += stage.stats.seed_seconds, timing.scan += stage.stats.scan_seconds;
          timing.auction += stage.stats.auction_seconds,
              timing.augment += stage.stats.augment_seconds;
        }
        timings.push_back(timing);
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
