#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <memory>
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

struct Batch {
  uint32_t family = 0;
  uint32_t queueIndex = 0;
  std::vector<SemaphoreUse> waits;
  std::vector<std::shared_ptr<CommandBuffer>> commandBuffers;
  std::vector<SemaphoreUse> signals;
  // Also waits for the batch before it, whichever queue that went to.
  bool afterPrevious = false;
};

// Work on a device's queues. It owns all that the work uses, and lets go only once the device has.
class Submission {
 public:
  // Frees what hung devices still held, for those that have come back since.
  static void reapAbandoned();

  // Submits the batches in order. A failure is kept for wait(), as earlier batches may be running by then.
  Submission(std::shared_ptr<Device> device, std::vector<Batch> batches);
  Submission(const Submission&) = delete;
  Submission& operator=(const Submission&) = delete;
  ~Submission();

  // Throws what went wrong. Past the time-out the device counts as lost. Soon after `stopping`, it gives up.
  void wait(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping);

 private:
  struct Work;
  struct Abandoned;

  void submit(const Batch& batch);
  void finish(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping);

  std::unique_ptr<Work> work_;
  std::exception_ptr failure_;
};

}  // namespace vkof::vulkan
