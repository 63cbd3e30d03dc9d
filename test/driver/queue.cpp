// Submission, timeline semaphores and waits.
//
// A batch normally runs on its queue's thread. In timing mode it is only scheduled, on the submitting thread: its
// signals get the time at which they would happen, and a wait sleeps until then. A late wake-up therefore delays the
// host, as it would with a real GPU, but never the engine.
#include "entry.h"

namespace testdriver {
namespace {

const Signal* signalReaching(const Semaphore& semaphore, uint64_t value) {
  const auto found = std::find_if(semaphore.signals.begin(), semaphore.signals.end(),
                                  [&](const Signal& s) { return s.value >= value; });
  return found == semaphore.signals.end() ? nullptr : &*found;
}

void addSignal(Semaphore& semaphore, const Signal& signal) {
  auto& signals = semaphore.signals;
  if (!check(signal.value > signals.back().value, "SYNC-timeline-order", "signal ", signal.value, " follows ",
             signals.back().value)) {
    return;
  }
  const BatchNumbers& waitedFor = semaphore.device->hostClock.batches;
  while (signals.size() > 1 && std::equal(signals[1].clock.batches.begin(), signals[1].clock.batches.end(),
                                          waitedFor.begin(), std::less_equal())) {
    signals.pop_front();
  }
  signals.push_back(signal);
  world().progress.notify_all();
}

size_t hashUploads(const Batch& batch) {
  size_t hash = 0;
  for (const auto& recording : batch.recordings) {
    for (const auto& [buffer, range] : recording->uploads) {
      const std::string_view bytes(reinterpret_cast<char*>(buffer->data()) + range.begin, range.end - range.begin);
      hash = hash * 31 + std::hash<std::string_view>()(bytes);
    }
  }
  return hash;
}

bool reached(const std::optional<uint64_t>& limit, const Batch& batch) {
  return limit && batch.executes > 0 && world().executesEver + batch.executes > *limit;
}

bool mayRun(const Queue& queue) {
  if (queue.batches.empty() || queue.device->lost) return false;
  const Batch& batch = queue.batches.front();
  return !reached(world().settings.hangAt, batch) &&
         std::all_of(batch.waits.begin(), batch.waits.end(),
                     [](const auto& w) { return signalReaching(*w.semaphore, w.value); });
}

bool readsBack(const Batch& batch) {
  return std::any_of(batch.recordings.begin(), batch.recordings.end(),
                     [](const auto& recording) { return !recording->readbacks.empty(); });
}

// An execute lets a read-back go first, so that one which does not wait gets stale data however threads are scheduled.
bool isReady(const Queue& queue) {
  if (queue.running || !mayRun(queue)) return false;
  if (queue.batches.front().timing || !queue.batches.front().executes) return true;
  return std::none_of(queue.device->queues.begin(), queue.device->queues.end(), [](const auto& other) {
    return mayRun(*other) && !other->batches.front().executes && readsBack(other->batches.front());
  });
}

void runCommands(Queue& queue, const Batch& batch) {
  for (const auto& recording : batch.recordings) {
    for (const Command& command : recording->commands) {
      command.track(queue);
      if (batch.timing || !command.movePixels) continue;
      world().mutex.unlock();
      command.movePixels();
      world().mutex.lock();
    }
  }
  for (const auto& recording : batch.recordings) {
    for (const auto& buffer : recording->readbacks) {
      check(queue.order.hostSees(buffer->history), "SYNC-missing-host-barrier", "a read-back needs HOST_READ access");
    }
  }
  check(batch.timing || hashUploads(batch) == batch.uploadHash, "SYNC-host-write-in-flight",
        "a staging buffer changed between its submission and its copy");
}

// Returns when the batch ends.
Time accountForEngine(Device& device, const Batch& batch, Time start) {
  if (batch.timing && batch.executes) start = std::max(start, device.engineFreeAt);
  const Time end = batch.timing ? start + *batch.timing * batch.executes : std::max(start, now());
  if (!batch.executes) return end;
  Stats& stats = world().stats;
  stats.engineBusy += end - start;
  stats.engineFirstStart = stats.engineFirstStart.value_or(start);
  stats.engineLastEnd = device.engineFreeAt = end;
  return end;
}

void runBatch(Queue& queue) {
  World& w = world();
  const Batch& batch = queue.batches.front();
  if (reached(w.settings.loseAt, batch)) {
    w.settings.loseAt.reset();
    return loseDevices();
  }
  queue.running = true;
  w.executesEver += batch.executes;
  Time start = std::max(batch.timing ? batch.submitted : now(), queue.freeAt);
  queue.order.wait(batch.hostClock, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
  for (const SemaphoreUse& wait : batch.waits) {
    const Signal& signal = *signalReaching(*wait.semaphore, wait.value);
    queue.order.wait(signal.clock, wait.stages);
    start = std::max(start, signal.time);
  }
  runCommands(queue, batch);
  queue.freeAt = accountForEngine(*queue.device, batch, start);
  for (const SemaphoreUse& signal : batch.signals) {
    addSignal(*signal.semaphore, {signal.value, queue.freeAt, queue.order.signal(signal.stages, batch.number)});
  }
  queue.batches.pop_front();
  queue.running = false;
  w.progress.notify_all();
}

void advance(const Device& device) {
  for (bool moved = true; moved;) {
    moved = false;
    for (const auto& queue : device.queues) {
      if (!isReady(*queue)) continue;
      if (queue->batches.front().timing) {
        runBatch(*queue);
        moved = true;
      } else {
        world().work.notify_all();
      }
    }
  }
}

std::vector<SemaphoreUse> readSemaphores(const Queue& queue, std::span<const VkSemaphoreSubmitInfo> infos,
                                         std::string_view stageRule) {
  std::vector<SemaphoreUse> uses;
  for (const auto& info : infos) {
    require(familySupportsStages(queue.device->profile().families[queue.family].flags, info.stageMask), stageRule);
    uses.push_back({get<Semaphore>(info.semaphore, "pSubmits", queue.device), info.value, info.stageMask});
  }
  return uses;
}

void checkSubmittable(const Queue& queue, const CommandBuffer& commands) {
  Rules rule("vkQueueSubmit2");
  rule(commands.state == CommandBuffer::State::executable &&
           std::none_of(commands.recording->uses.begin(), commands.recording->uses.end(),
                        [](const auto& used) { return used->destroyed; }),
       "commandBuffer-03874", "it has not been ended, or something that it uses has been destroyed");
  rule(!commands.inFlight() || (commands.usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT), "commandBuffer-03875");
  rule(commands.pool->family == queue.family, "commandBuffer-03878");
  rule.refuseIfBroken();
  for (const auto& submitCheck : commands.recording->submitChecks) submitCheck();
}

void enqueue(Queue& queue, const VkSubmitInfo2& info) {
  Batch batch;
  batch.waits = readSemaphores(queue, items(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount),
                               "VUID-vkQueueSubmit2-stageMask-03870");
  batch.signals = readSemaphores(queue, items(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount),
                                 "VUID-vkQueueSubmit2-stageMask-03869");
  std::vector<std::shared_ptr<CommandBuffer>> buffers;
  for (const auto& entry : items(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    checkSubmittable(queue, *buffers.emplace_back(get<CommandBuffer>(entry.commandBuffer, "pSubmits", queue.device)));
  }
  batch.number = ++queue.batchesSubmitted;
  for (const auto& commands : buffers) {
    commands->lastUse[queue.slot] = batch.number;
    for (const auto& used : commands->recording->uses) used->lastUse[queue.slot] = batch.number;
    if (commands->usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) commands->state = CommandBuffer::State::invalid;
    batch.recordings.push_back(commands->recording);
    batch.executes += commands->recording->executes;
  }
  for (const auto& recording : batch.recordings) {
    if (batch.executes) world().stats.commandsBesideExecutes += recording->commands.size() - recording->executes;
  }
  for (const auto& use : batch.waits) use.semaphore->lastUse[queue.slot] = batch.number;
  for (const auto& use : batch.signals) use.semaphore->lastUse[queue.slot] = batch.number;
  batch.submitted = now();
  batch.hostClock = queue.device->hostClock;
  batch.timing = world().settings.timing;
  if (!batch.timing) batch.uploadHash = hashUploads(batch);
  queue.batches.push_back(std::move(batch));
  ++world().stats.submits;
}

VkResult vkQueueSubmit2(VkQueue handle, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
  const auto queue = get<Queue>(handle, "queue");
  require(!fence, "VUID-vkQueueSubmit2-fence-parameter", "this driver has no fences");
  if (queue->device->lost) return VK_ERROR_DEVICE_LOST;
  for (const auto& info : items(infos, count)) {
    enqueue(*queue, info);
    advance(*queue->device);
  }
  return VK_SUCCESS;
}

VkResult waitIdle(Queue& queue) {
  Device& device = *queue.device;
  while (!device.lost && !queue.batches.empty()) sleepOn(world().progress);
  while (!device.lost && now() < queue.freeAt) sleepOn(world().loss, queue.freeAt);
  if (device.lost) return VK_ERROR_DEVICE_LOST;
  device.hostClock.join(queue.order.everything(queue.batchesSubmitted));
  return VK_SUCCESS;
}

VkResult vkQueueWaitIdle(VkQueue queue) { return waitIdle(*get<Queue>(queue, "queue")); }

VkResult vkDeviceWaitIdle(VkDevice device) {
  for (const auto& queue : std::vector(get<Device>(device, "device")->queues)) {
    if (const VkResult result = waitIdle(*queue)) return result;
  }
  return VK_SUCCESS;
}

VkResult vkCreateSemaphore(VkDevice handle, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks*,
                           VkSemaphore* out) {
  const auto device = get<Device>(handle, "device");
  const auto* type = findChained<VkSemaphoreTypeCreateInfo>(deref(info, "pCreateInfo").pNext,
                                                            VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  require(type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE, "DRIVER-unsupported", "a binary semaphore");
  const auto semaphore = std::make_shared<Semaphore>();
  semaphore->signals.push_back({type->initialValue, {}, {}});
  *out = publish<VkSemaphore>(semaphore, device);
  return VK_SUCCESS;
}

void vkDestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks*) {
  destroy<Semaphore>(device, semaphore, "semaphore");
}

VkResult vkSignalSemaphore(VkDevice handle, const VkSemaphoreSignalInfo* pInfo) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pSignalInfo");
  addSignal(*get<Semaphore>(info.semaphore, "pSignalInfo", device), {info.value, now(), device->hostClock});
  advance(*device);
  return VK_SUCCESS;
}

VkResult vkGetSemaphoreCounterValue(VkDevice handle, VkSemaphore semaphore, uint64_t* out) {
  const auto device = get<Device>(handle, "device");
  if (device->lost) return VK_ERROR_DEVICE_LOST;
  for (const Signal& signal : get<Semaphore>(semaphore, "semaphore", device)->signals) {
    if (signal.time > now()) break;
    *out = signal.value;
    device->hostClock.join(signal.clock);
  }
  return VK_SUCCESS;
}

VkResult vkWaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo* pInfo, uint64_t timeout) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pWaitInfo");
  std::vector<SemaphoreUse> waits;
  for (uint32_t i = 0; i < info.semaphoreCount; ++i) {
    waits.push_back({get<Semaphore>(info.pSemaphores[i], "pWaitInfo", device), info.pValues[i], 0});
  }
  const size_t needed = info.flags & VK_SEMAPHORE_WAIT_ANY_BIT ? 1 : waits.size();
  const Time deadline = timeout > INT64_MAX / 2 ? Time::max() : now() + std::chrono::nanoseconds(timeout);
  while (!device->lost) {
    const Time time = now();
    Time wake = deadline;
    size_t scheduled = 0;
    size_t done = 0;
    for (const SemaphoreUse& wait : waits) {
      const Signal* signal = signalReaching(*wait.semaphore, wait.value);
      if (!signal) continue;
      ++scheduled;
      if (signal->time > time) {
        wake = std::min(wake, signal->time);
        continue;
      }
      ++done;
      device->hostClock.join(signal->clock);
    }
    if (done >= needed) return VK_SUCCESS;
    if (time >= deadline) return VK_TIMEOUT;
    sleepOn(scheduled == waits.size() ? world().loss : world().progress, wake);
  }
  return VK_ERROR_DEVICE_LOST;
}

}  // namespace

void serveQueue(const std::shared_ptr<Queue>& queue) {
  const std::lock_guard lock(world().mutex);
  while (!queue->destroyed) {
    if (isReady(*queue)) {
      // After a hang, the batch starts now rather than when it was submitted.
      queue->freeAt = std::max(queue->freeAt, now());
      runBatch(*queue);
      advance(*queue->device);
    } else {
      sleepOn(world().work);
    }
  }
}

Entries queueEntries() {
  return {ENTRY(vkQueueSubmit2),    ENTRY(vkQueueWaitIdle),           ENTRY(vkDeviceWaitIdle),
          ENTRY(vkCreateSemaphore), ENTRY(vkDestroySemaphore),        ENTRY(vkSignalSemaphore),
          ENTRY(vkWaitSemaphores),  ENTRY(vkGetSemaphoreCounterValue)};
}

}  // namespace testdriver
