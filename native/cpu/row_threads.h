#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "cpu/kernels.h"
#include "cpu/thread_pool.h"

namespace vkof::cpu {

// Takes numbers too small to matter as zero while it lives, as x86 slows down greatly on them.
class FlushToZero {
 public:
  FlushToZero();
  ~FlushToZero();
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

// Threads that share out the rows of a kernel's output, each with scratch memory of its own.
class RowThreads {
 public:
  explicit RowThreads(int threads, std::chrono::microseconds pollTime = kPollForLoneTasks)
      : pool_(threads, pollTime), scratch_(threads) {}

  void reserveScratch(size_t bytes) {
    for (Block& block : scratch_) {
      if (block.bytes() < bytes) block = Block(bytes);
    }
  }

  // Once the flag is set, work that has not begun is skipped.
  void obey(const std::atomic<bool>* cancelled) { cancelled_ = cancelled; }
  [[nodiscard]] bool cancelled() const { return cancelled_ != nullptr && *cancelled_; }

  // Calls `work(part, rows, scratch)` for all rows of `parts` outputs, in bands that start at multiples of `unit`.
  template <typename Work>
  void share(int parts, int height, int unit, const Work& work) {
    const int units = divideUp(height, unit);
    const int even = divideUp(pool_.threads(), parts);
    const int bands = std::min(roundUp(divideUp(height, kMostRows), even), units);
    const auto start = [&](int band) { return std::min((units * band + bands / 2) / bands * unit, height); };
    pool_.run(parts * bands, [&](int task, int thread) {
      if (cancelled()) return;
      const FlushToZero flush;
      const int band = task / parts;
      work(task % parts, Rows{start(band), start(band + 1)}, scratch_[thread].as<void>());
    });
  }

  // Calls `work(rows, scratch)` for all rows of one output, in bands so thin that a helper that wakes late holds up
  // nobody. For work that the event loop waits for.
  template <typename Work>
  void shareThinly(int width, int height, const Work& work) {
    const int rows = divideUp(kThinBandPixels, width);
    pool_.run(divideUp(height, rows), [&](int band, int thread) {
      const FlushToZero flush;
      work(Rows{band * rows, std::min((band + 1) * rows, height)}, scratch_[thread].as<void>());
    });
  }

 private:
  static constexpr int kThinBandPixels = 1 << 16;
  // Bounds the wait for a cancelled job.
  static constexpr int kMostRows = 288;
  ThreadPool pool_;
  std::vector<Block> scratch_;
  const std::atomic<bool>* cancelled_ = nullptr;
};

}  // namespace vkof::cpu
