#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "vulkan/commands.h"

namespace vkof::vulkan {

class Semaphore : public Owned<VkSemaphore> {
 public:
  Semaphore(const std::shared_ptr<Device>& device, uint64_t initialValue)
      : Owned(device, device->createTimeline(initialValue), device->table().vkDestroySemaphore) {}
};

struct SemaphoreUse {
  std::shared_ptr<Semaphore> semaphore;
  uint64_t value = 0;
  VkPipelineStageFlags2 stageMask = 0;
};

// The value of a queue's progress semaphore once a batch has run.
struct Progress {
  VkSemaphore semaphore{};
  uint64_t value = 0;
};

struct Batch {
  uint32_t family = 0;
  uint32_t queueIndex = 0;
  std::vector<SemaphoreUse> waits;
  std::vector<std::shared_ptr<CommandBuffer>> commandBuffers;
  std::vector<SemaphoreUse> signals;
  // A batch of an earlier submission that this one waits for.
  std::optional<Progress> after;
};

// Work on a device's queues. It owns all that the work uses, and lets go only once the device has.
class Submission {
 public:
  // Frees what hung devices still held, for those that have come back since.
  static void reapAbandoned();

  // Submits the batches in order, with one call for those in a row on one queue. Each call waits for the one before.
  // A failure is kept for wait(), as earlier batches may be running by then.
  Submission(std::shared_ptr<Device> device, std::vector<Batch> batches);
  Submission(const Submission&) = delete;
  Submission& operator=(const Submission&) = delete;
  ~Submission();

  // When each batch ends, for those that were submitted.
  [[nodiscard]] const std::vector<Progress>& ends() const { return ends_; }

  // Why not all were submitted, if so.
  [[nodiscard]] const std::exception_ptr& failure() const { return failure_; }

  // Throws what went wrong. Past the time-out the device counts as lost. Soon after `stopping`, it gives up.
  void wait(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping);

 private:
  struct Work;
  struct Abandoned;

  void submit(std::span<const Batch> batches);
  void finish(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping);

  std::unique_ptr<Work> work_;
  std::vector<Progress> ends_;
  std::exception_ptr failure_;
};

}  // namespace vkof::vulkan
