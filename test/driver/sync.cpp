#include "sync.h"

#include <algorithm>

#include "arm_types.h"
#include "report.h"

namespace testdriver {
namespace {

constexpr unsigned bit(unsigned index) { return 1U << index; }
constexpr unsigned kDeviceStages = bit(kCopy) | bit(kFlow) | bit(kOther) | bit(kTail);
constexpr unsigned kindOf(unsigned stage, bool write) { return 2 * stage + write; }

// `everythingToo` is the end of the pipe that stands for all stages on this side of a dependency.
unsigned stagesOf(VkPipelineStageFlags2 mask, VkPipelineStageFlags2 everythingToo = 0) {
  constexpr auto copy = VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;
  constexpr auto flow = VK_PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV | arm::kStage;
  constexpr auto ends = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;
  unsigned stages = mask & (VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | everythingToo) ? kDeviceStages : 0;
  if (mask & copy) stages |= bit(kCopy);
  if (mask & flow) stages |= bit(kFlow);
  if (mask & VK_PIPELINE_STAGE_2_HOST_BIT) stages |= bit(kHost);
  if (mask & ~(copy | flow | ends | VK_PIPELINE_STAGE_2_HOST_BIT)) stages |= bit(kOther);
  return stages;
}

unsigned stagesBefore(VkPipelineStageFlags2 mask) { return stagesOf(mask, VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT); }
unsigned stagesAfter(VkPipelineStageFlags2 mask) { return stagesOf(mask, VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT); }

unsigned kindsOf(VkPipelineStageFlags2 stageMask, VkAccessFlags2 access) {
  constexpr VkAccessFlags2 bits[] = {VK_ACCESS_2_TRANSFER_READ_BIT,
                                     VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                     VK_ACCESS_2_OPTICAL_FLOW_READ_BIT_NV | arm::kRead,
                                     VK_ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV | arm::kWrite,
                                     VK_ACCESS_2_HOST_READ_BIT,
                                     VK_ACCESS_2_HOST_WRITE_BIT};
  const unsigned stages = stagesOf(stageMask);
  unsigned kinds = 0;
  for (unsigned kind = 0; kind < std::size(bits); ++kind) {
    const VkAccessFlags2 any = kind % 2 ? VK_ACCESS_2_MEMORY_WRITE_BIT : VK_ACCESS_2_MEMORY_READ_BIT;
    if ((stages & bit(kind / 2)) && (access & (bits[kind] | any))) kinds |= bit(kind);
  }
  return kinds;
}

unsigned stagesFlushedBy(const Barrier& barrier) {
  const unsigned kinds = kindsOf(barrier.srcStages, barrier.srcAccess);
  return (kinds & bit(kindOf(kCopy, true)) ? bit(kCopy) : 0) | (kinds & bit(kindOf(kFlow, true)) ? bit(kFlow) : 0);
}

void overwrite(History& history, const Access& write) {
  std::erase_if(history, [&](const Access& old) { return write.range.covers(old.range); });
  history.push_back(write);
}

}  // namespace

void Clock::join(const Clock& other) {
  for (size_t queue = 0; queue < kMaxQueues; ++queue) {
    batches[queue] = std::max(batches[queue], other.batches[queue]);
    for (size_t stage = 0; stage < kStageCount; ++stage) {
      serials[queue][stage] = std::max(serials[queue][stage], other.serials[queue][stage]);
    }
  }
}

bool Clock::covers(const Access& access) const {
  for (unsigned stage = 0; stage < kStageCount; ++stage) {
    if ((access.stages & bit(stage)) && serials[access.queue][stage] >= access.serial) return true;
  }
  return false;
}

Clock QueueOrder::scopeOf(unsigned stages) const {
  Clock scope;
  for (unsigned stage = 0; stage < kStageCount; ++stage) {
    if (!(stages & bit(stage))) continue;
    scope.join(ordered_[stage]);
    scope.serials[queue_][stage] = serial_;
  }
  return scope;
}

void QueueOrder::wait(const Clock& clock, VkPipelineStageFlags2 stages) {
  available_.join(clock);
  const unsigned after = stagesAfter(stages);
  for (unsigned stage = 0; stage < kStageCount; ++stage) {
    if (!(after & bit(stage))) continue;
    ordered_[stage].join(clock);
    if (stage > kFlow) continue;
    visible_[kindOf(stage, false)].join(clock);
    visible_[kindOf(stage, true)].join(clock);
  }
}

Clock QueueOrder::signal(VkPipelineStageFlags2 stages, uint32_t batch) {
  signalled_.join(scopeOf(stagesBefore(stages)));
  signalled_.batches = available_.batches;
  signalled_.batches[queue_] = batch;
  return signalled_;
}

Clock QueueOrder::everything(uint32_t batch) const {
  Clock clock = scopeOf(kDeviceStages);
  clock.batches[queue_] = batch;
  return clock;
}

bool QueueOrder::isAvailable(const Access& write) const { return write.available || available_.covers(write); }

bool QueueOrder::isVisible(const Access& write, Stage stage, bool toWrite) const {
  const unsigned kind = kindOf(stage, toWrite);
  return isAvailable(write) && (visible_[kind].covers(write) || (write.visibleTo[queue_] & bit(kind)));
}

void QueueOrder::applyToResource(const Barrier& barrier, const Clock& scope) {
  const unsigned kinds = kindsOf(barrier.dstStages, barrier.dstAccess);
  for (Access& old : *barrier.resource) {
    if (!old.range.overlaps(barrier.range)) continue;
    const bool inScope = scope.covers(old);
    if (old.write && inScope) {
      old.available |= old.queue == queue_ && (old.stages & stagesFlushedBy(barrier));
      if (isAvailable(old)) old.visibleTo[queue_] |= kinds;
    }
    if (!barrier.changesLayout) continue;
    if (old.write) {
      check(old.consumed || (inScope && isAvailable(old)), "SYNC-write-after-write", "a layout transition");
    } else {
      check(inScope, "SYNC-write-after-read", "a layout transition");
    }
  }
  if (!barrier.changesLayout) return;
  Access transition{barrier.range, queue_, ++serial_, stagesAfter(barrier.dstStages) | bit(kTail), true, true};
  transition.visibleTo[queue_] = kinds;
  overwrite(*barrier.resource, transition);
}

void QueueOrder::apply(const std::vector<Barrier>& barriers) {
  // The barriers of one command do not chain, so every first scope is taken before any of them has an effect.
  std::vector<Clock> scopes;
  scopes.reserve(barriers.size());
  for (const Barrier& barrier : barriers) scopes.push_back(scopeOf(stagesBefore(barrier.srcStages)));
  for (size_t i = 0; i < barriers.size(); ++i) {
    const Barrier& barrier = barriers[i];
    const unsigned after = stagesAfter(barrier.dstStages);
    for (unsigned stage = 0; stage < kStageCount; ++stage) {
      if (after & bit(stage)) ordered_[stage].join(scopes[i]);
    }
    if (barrier.resource) {
      applyToResource(barrier, scopes[i]);
      continue;
    }
    for (const Stage stage : {kCopy, kFlow}) {
      if (stagesFlushedBy(barrier) & bit(stage)) available_.serials[queue_][stage] = scopes[i].serials[queue_][stage];
    }
    const unsigned kinds = kindsOf(barrier.dstStages, barrier.dstAccess);
    for (unsigned kind = 0; kind < visible_.size(); ++kind) {
      if (kinds & bit(kind)) visible_[kind].join(scopes[i]);
    }
  }
}

void QueueOrder::read(History& history, Range range, Stage stage, const char* what) {
  for (Access& old : history) {
    if (old.write && old.range.overlaps(range)) {
      old.consumed |= check(isVisible(old, stage, false), "SYNC-read-after-write", what);
    }
  }
  std::erase_if(history, [&](const Access& old) {
    return !old.write && old.queue == queue_ && old.stages == bit(stage) && range.covers(old.range);
  });
  history.push_back({range, queue_, ++serial_, bit(stage)});
}

void QueueOrder::write(History& history, Range range, Stage stage, const char* what) {
  for (const Access& old : history) {
    if (!old.range.overlaps(range)) continue;
    if (old.write) {
      check(old.consumed || isVisible(old, stage, true), "SYNC-write-after-write", what);
    } else {
      check(ordered_[stage].covers(old), "SYNC-write-after-read", what);
    }
  }
  overwrite(history, {range, queue_, ++serial_, bit(stage), true});
}

void QueueOrder::occupy(History& history, Stage stage, const char* what) {
  for (const Access& old : history) check(ordered_[stage].covers(old), "SYNC-overlapping-dispatches", what);
  overwrite(history, {{}, queue_, ++serial_, bit(stage), true});
}

bool QueueOrder::hostSees(const History& history) const {
  return std::all_of(history.begin(), history.end(), [&](const Access& access) {
    return !access.write || access.queue != queue_ || isVisible(access, kHost, false);
  });
}

}  // namespace testdriver
