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

VkSemaphoreSubmitInfo toSubmitInfo(Progress point,
                                   VkPipelineStageFlags2 stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT) {
  return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.value, stageMask};
}

// The arrays that one VkSubmitInfo2 points to.
struct SubmitArrays {
  std::vector<VkSemaphoreSubmitInfo> waits;
  std::vector<VkCommandBufferSubmitInfo> commandBuffers;
  std::vector<VkSemaphoreSubmitInfo> signals;

  SubmitArrays(const Batch& batch, Progress end) {
    for (const auto& use : batch.waits)
      waits.push_back(toSubmitInfo({use.semaphore->handle(), use.value}, use.stageMask));
    if (batch.after) waits.push_back(toSubmitInfo(*batch.after));
    for (const auto& commandBuffer : batch.commandBuffers) {
      commandBuffers.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commandBuffer->handle()});
    }
    for (const auto& use : batch.signals)
      signals.push_back(toSubmitInfo({use.semaphore->handle(), use.value}, use.stageMask));
    signals.push_back(toSubmitInfo(end));
  }

  [[nodiscard]] VkSubmitInfo2 info() const {
    return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            .waitSemaphoreInfoCount = countOf(waits),
            .pWaitSemaphoreInfos = waits.data(),
            .commandBufferInfoCount = countOf(commandBuffers),
            .pCommandBufferInfos = commandBuffers.data(),
            .signalSemaphoreInfoCount = countOf(signals),
            .pSignalSemaphoreInfos = signals.data()};
  }
};

[[noreturn]] void failAsLost(const char* call, VkResult health) {
  throw Failure(call, resultName(health), health == VK_TIMEOUT ? "the device did not finish its work in time" : "");
}

}  // namespace

struct Submission::Work {
  std::shared_ptr<Device> device;
  std::vector<Batch> batches;
  // The end of each vkQueueSubmit2 call's work, until it has been reached.
  std::vector<Progress> unfinished;

  // The last implies the others, so the thread sleeps once. Khronos' validation layer needs to see a wait for each.
  VkResult waitFor(std::chrono::nanoseconds slice) {
    for (; !unfinished.empty(); unfinished.pop_back()) {
      const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                     .semaphoreCount = 1,
                                     .pSemaphores = &unfinished.back().semaphore,
                                     .pValues = &unfinished.back().value};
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
  const std::vector<Batch>& all = work_->batches;
  ends_.reserve(all.size());
  work_->unfinished.reserve(all.size());
  try {
    for (auto first = all.begin(); first != all.end();) {
      const auto end = std::find_if(first, all.end(), [&](const Batch& batch) {
        return batch.family != first->family || batch.queueIndex != first->queueIndex;
      });
      submit({&*first, static_cast<size_t>(end - first)});
      first = end;
    }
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

void Submission::submit(std::span<const Batch> batches) {
  Device& device = *work_->device;
  const auto& queueSubmit = device.table().vkQueueSubmit2;
  if (device.health() != VK_SUCCESS) failAsLost(queueSubmit.name(), device.health());

  Queue& queue = device.queue(batches[0].family, batches[0].queueIndex);
  const std::lock_guard lock(queue.mutex);
  std::vector<SubmitArrays> arrays;
  arrays.reserve(batches.size());
  for (const Batch& batch : batches) {
    arrays.emplace_back(batch, Progress{queue.progress, queue.submitted + arrays.size() + 1});
  }
  if (!ends_.empty()) arrays[0].waits.push_back(toSubmitInfo(ends_.back()));
  std::vector<VkSubmitInfo2> infos(arrays.size());
  std::transform(arrays.begin(), arrays.end(), infos.begin(), [](const SubmitArrays& each) { return each.info(); });

  const VkResult result = queueSubmit.unchecked()(queue.handle, countOf(infos), infos.data(), VkFence{});
  if (result == VK_ERROR_DEVICE_LOST) device.markLost(result);
  if (result < 0) throw Failure(queueSubmit.name(), resultName(result));
  for (size_t i = 0; i < infos.size(); ++i) ends_.push_back({queue.progress, ++queue.submitted});
  work_->unfinished.push_back(ends_.back());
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
