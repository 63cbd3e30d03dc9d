// Finds races from the barriers and semaphores alone, so that a verdict never depends on which thread ran first.
//
// Each command gets a serial number on its queue. A Clock holds, for each queue and stage, the last serial that is
// known to have finished; barriers and semaphores pass clocks along.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <vector>

namespace testdriver {

constexpr size_t kMaxQueues = 8;

// kTail holds layout transitions that name no later stage: only ALL_COMMANDS waits for those.
enum Stage : uint8_t { kCopy, kFlow, kHost, kOther, kTail, kStageCount };

using BatchNumbers = std::array<uint32_t, kMaxQueues>;

struct Range {
  VkDeviceSize begin = 0;
  VkDeviceSize end = VK_WHOLE_SIZE;

  [[nodiscard]] bool overlaps(Range other) const { return begin < other.end && other.begin < end; }
  [[nodiscard]] bool covers(Range other) const { return begin <= other.begin && other.end <= end; }
};

// One read or write of a resource.
struct Access {
  Range range;
  size_t queue = 0;
  uint32_t serial = 0;
  unsigned stages = 0;
  bool write = false;
  bool available = false;
  bool consumed = false;                         // A read has been ordered after this write.
  std::array<unsigned, kMaxQueues> visibleTo{};  // By barriers on this resource alone; a bit for each kind of access.
};

// The accesses to a resource that later ones must still wait for.
using History = std::vector<Access>;

struct Clock {
  std::array<std::array<uint32_t, kStageCount>, kMaxQueues> serials{};
  BatchNumbers batches{};

  void join(const Clock& other);
  [[nodiscard]] bool covers(const Access& access) const;
};

struct Barrier {
  VkPipelineStageFlags2 srcStages, dstStages;
  VkAccessFlags2 srcAccess, dstAccess;
  History* resource = nullptr;  // Null for a barrier on all memory.
  Range range{};
  bool changesLayout = false;
};

// What one queue's future commands are ordered after.
class QueueOrder {
 public:
  explicit QueueOrder(size_t queue) : queue_(queue) {}

  void wait(const Clock& clock, VkPipelineStageFlags2 stages);
  Clock signal(VkPipelineStageFlags2 stages, uint32_t batch);
  void apply(const std::vector<Barrier>& barriers);
  void read(History& history, Range range, Stage stage, const char* what);
  void write(History& history, Range range, Stage stage, const char* what);

  // For memory whose accesses the driver flushes itself: they only need to be ordered.
  void occupy(History& history, Stage stage, const char* what);

  [[nodiscard]] bool hostSees(const History& history) const;
  [[nodiscard]] Clock everything(uint32_t batch) const;

 private:
  [[nodiscard]] Clock scopeOf(unsigned stages) const;
  [[nodiscard]] bool isAvailable(const Access& write) const;
  [[nodiscard]] bool isVisible(const Access& write, Stage stage, bool toWrite) const;
  void applyToResource(const Barrier& barrier, const Clock& scope);

  size_t queue_;
  uint32_t serial_ = 0;
  std::array<Clock, kStageCount> ordered_{};
  std::array<Clock, size_t{2} * kStageCount> visible_{};
  Clock available_;
  Clock signalled_;
};

}  // namespace testdriver
