#include "vulkan/submission.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace vkof::vulkan {

namespace {

using Clock = std::chrono::steady_clock;

// How often a wait looks up to see whether it should give up.
constexpr std::chrono::nanoseconds kWaitSlice = std::chrono::milliseconds(50);
// How long running work may hold up the end of the process.
constexpr std::chrono::milliseconds kGraceAtExit{2000};

VkSemaphoreSubmitInfo toSubmitInfo(VkSemaphore semaphore, uint64_t value, VkPipelineStageFlags2 stageMask) {
  return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, stageMask};
}

std::vector<VkSemaphoreSubmitInfo> toSubmitInfos(const std::vector<SemaphoreUse>& uses) {
  std::vector<VkSemaphoreSubmitInfo> infos;
  infos.reserve(uses.size() + 1);
  for (const auto& use : uses) infos.push_back(toSubmitInfo(use.semaphore->handle(), use.value, use.stageMask));
  return infos;
}

[[noreturn]] void failAsLost(const char* call, VkResult health) {
  throw Failure(call, resultName(health), health == VK_TIMEOUT ? "the device did not finish its work in time" : "");
}

// Freeing what a hung device still uses could hang or crash the process, so it is kept for good.
void abandon(std::shared_ptr<const void> objects) {
  struct Abandoned {
    std::mutex mutex;
    Dependencies objects;
  };
  static Abandoned& abandoned = *new Abandoned;
  const std::lock_guard lock(abandoned.mutex);
  abandoned.objects.keep(std::move(objects));
}

}  // namespace

Submission::Submission(std::shared_ptr<Device> device, std::vector<Batch> batches)
    : held_(std::make_unique<Held>(Held{std::move(device), std::move(batches)})) {
  progress_.reserve(held_->batches.size());
  finishedAt_.reserve(held_->batches.size());
  try {
    for (const Batch& batch : held_->batches) submit(batch);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

Submission::~Submission() {
  if (running_) abandon(std::move(held_));
}

void Submission::submit(const Batch& batch) {
  Device& device = *held_->device;
  const auto& queueSubmit = device.table().vkQueueSubmit2;
  if (device.health() != VK_SUCCESS) failAsLost(queueSubmit.name(), device.health());

  std::vector<VkCommandBufferSubmitInfo> commandBuffers;
  commandBuffers.reserve(batch.commandBuffers.size());
  for (const auto& commandBuffer : batch.commandBuffers) {
    commandBuffers.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commandBuffer->handle()});
  }
  const auto waits = toSubmitInfos(batch.waits);
  auto signals = toSubmitInfos(batch.signals);

  Queue& queue = device.queue(batch.family, batch.queueIndex);
  const std::lock_guard lock(queue.mutex);
  signals.push_back(toSubmitInfo(queue.progress, queue.submitted + 1, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT));
  const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                           .waitSemaphoreInfoCount = countOf(waits),
                           .pWaitSemaphoreInfos = waits.data(),
                           .commandBufferInfoCount = countOf(commandBuffers),
                           .pCommandBufferInfos = commandBuffers.data(),
                           .signalSemaphoreInfoCount = countOf(signals),
                           .pSignalSemaphoreInfos = signals.data()};
  const VkResult result = queueSubmit.unchecked()(queue.handle, 1, &info, VkFence{});
  if (result == VK_ERROR_DEVICE_LOST) device.markLost(result);
  if (result < 0) throw Failure(queueSubmit.name(), resultName(result));
  progress_.push_back(queue.progress);
  finishedAt_.push_back(++queue.submitted);
  running_ = true;
}

VkResult Submission::waitForQueues(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping) {
  const Device& device = *held_->device;
  const auto& waitSemaphores = device.table().vkWaitSemaphores;
  auto deadline = Clock::now() + timeout;
  // Last first: the earlier batches are usually done by then, so the thread sleeps once.
  while (!progress_.empty()) {
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .semaphoreCount = 1,
                                   .pSemaphores = &progress_.back(),
                                   .pValues = &finishedAt_.back()};
    const VkResult result = waitSemaphores.unchecked()(device.handle(), &info, kWaitSlice.count());
    if (result == VK_ERROR_DEVICE_LOST) return result;
    if (result == VK_SUCCESS) {
      progress_.pop_back();
      finishedAt_.pop_back();
      continue;
    }
    // The work goes on after any other error, so the wait must too.
    if (result < 0) {
      if (!failure_) failure_ = std::make_exception_ptr(Failure(waitSemaphores.name(), resultName(result)));
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    if (stopping) deadline = std::min(deadline, Clock::now() + kGraceAtExit);
    if (Clock::now() >= deadline || device.health() == VK_TIMEOUT) return VK_TIMEOUT;
  }
  return VK_SUCCESS;
}

void Submission::wait(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping) {
  Device& device = *held_->device;
  const VkResult outcome = waitForQueues(timeout, stopping);
  // On a lost device, work counts as finished.
  running_ = outcome == VK_TIMEOUT;
  if (outcome != VK_SUCCESS) device.markLost(outcome);
  if (failure_) std::rethrow_exception(failure_);
  // A lost device may report its work as finished without having done it.
  if (device.health() != VK_SUCCESS) failAsLost(device.table().vkWaitSemaphores.name(), device.health());
}

}  // namespace vkof::vulkan
