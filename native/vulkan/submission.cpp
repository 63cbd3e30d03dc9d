#include "vulkan/submission.h"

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

}  // namespace

struct Submission::Work {
  std::shared_ptr<Device> device;
  std::vector<Batch> batches;
  // Each batch's queue's progress semaphore, and its value once the batch has run.
  std::vector<std::pair<VkSemaphore, uint64_t>> unfinished;

  // Waits for the last batch first: the earlier ones are usually done by then, so the thread sleeps once.
  VkResult waitFor(std::chrono::nanoseconds slice) {
    for (; !unfinished.empty(); unfinished.pop_back()) {
      const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                     .semaphoreCount = 1,
                                     .pSemaphores = &unfinished.back().first,
                                     .pValues = &unfinished.back().second};
      const VkResult result = device->table().vkWaitSemaphores.unchecked()(device->handle(), &info, slice.count());
      if (result == VK_SUCCESS) continue;
      if (result != VK_ERROR_DEVICE_LOST) return result;
      // On a lost device, work counts as finished.
      device->markLost(result);
    }
    return VK_SUCCESS;
  }
};

// Freeing what a hung device still uses could hang or crash the process, so it waits here, maybe for good.
struct Submission::Abandoned {
  std::mutex mutex;
  std::vector<std::unique_ptr<Work>> work;

  static Abandoned& all() {
    static Abandoned& abandoned = *new Abandoned;
    return abandoned;
  }
};

void Submission::reapAbandoned() {
  Abandoned& abandoned = Abandoned::all();
  const std::lock_guard lock(abandoned.mutex);
  std::erase_if(abandoned.work, [](const auto& work) { return work->waitFor({}) == VK_SUCCESS; });
}

Submission::Submission(std::shared_ptr<Device> device, std::vector<Batch> batches)
    : work_(std::make_unique<Work>(Work{std::move(device), std::move(batches), {}})) {
  work_->unfinished.reserve(work_->batches.size());
  try {
    for (const Batch& batch : work_->batches) submit(batch);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

Submission::~Submission() {
  // A thread that is being terminated may never get as far as wait().
  finish(std::chrono::hours(1), true);
  if (work_->unfinished.empty()) return;
  Abandoned& abandoned = Abandoned::all();
  const std::lock_guard lock(abandoned.mutex);
  abandoned.work.push_back(std::move(work_));
}

void Submission::submit(const Batch& batch) {
  Device& device = *work_->device;
  const auto& queueSubmit = device.table().vkQueueSubmit2;
  if (device.health() != VK_SUCCESS) failAsLost(queueSubmit.name(), device.health());

  std::vector<VkCommandBufferSubmitInfo> commandBuffers;
  commandBuffers.reserve(batch.commandBuffers.size());
  for (const auto& commandBuffer : batch.commandBuffers) {
    commandBuffers.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commandBuffer->handle()});
  }
  auto waits = toSubmitInfos(batch.waits);
  if (batch.afterPrevious && !work_->unfinished.empty()) {
    const auto [progress, value] = work_->unfinished.back();
    waits.push_back(toSubmitInfo(progress, value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT));
  }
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
  work_->unfinished.emplace_back(queue.progress, ++queue.submitted);
}

void Submission::finish(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping) {
  Device& device = *work_->device;
  const auto start = Clock::now();
  while (!work_->unfinished.empty()) {
    const bool hopeless = device.health() == VK_TIMEOUT || (stopping && device.stalled);
    const VkResult result = work_->waitFor(hopeless ? std::chrono::nanoseconds{} : kWaitSlice);
    if (result == VK_SUCCESS) device.stalled = false;
    if (result == VK_SUCCESS || hopeless) return;
    // The work goes on after such an error, so the wait must too.
    if (result < 0) {
      if (!failure_)
        failure_ = std::make_exception_ptr(Failure(device.table().vkWaitSemaphores.name(), resultName(result)));
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    const auto waited = Clock::now() - start;
    if (waited >= timeout) return device.markLost(VK_TIMEOUT);
    if (stopping && waited >= kGraceAtExit) device.stalled = true;
  }
}

void Submission::wait(std::chrono::milliseconds timeout, const std::atomic<bool>& stopping) {
  finish(timeout, stopping);
  if (failure_) std::rethrow_exception(failure_);
  // A lost device may report its work as finished without having done it.
  const Device& device = *work_->device;
  if (device.health() != VK_SUCCESS) failAsLost(device.table().vkWaitSemaphores.name(), device.health());
}

}  // namespace vkof::vulkan
