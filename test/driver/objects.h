// The core Vulkan objects. Each holds what it depends on, so that destroying one too early is reported, not fatal.
#pragma once

#include <cstdlib>
#include <functional>
#include <set>
#include <thread>

#include "chain.h"
#include "world.h"

namespace testdriver {

// As S10.5 it reads 987.8 px and as a half float 61280, so no test mistakes it for a result.
constexpr uint8_t kPoison = 0x7B;

constexpr VkDeviceSize kMemoryAlignment = 256;

struct Dispatchable : Object {
  Dispatchable() { dispatchable = true; }
};

struct PhysicalDevice : Dispatchable {
  static constexpr const char* kKind = nullptr;
  Profile profile;
  uint32_t index = 0;
};

struct Instance : Dispatchable {
  static constexpr const char* kKind = "VkInstance";
  std::vector<std::shared_ptr<PhysicalDevice>> physicalDevices;
};

struct Queue;

struct Device : Dispatchable {
  static constexpr const char* kKind = "VkDevice";
  std::shared_ptr<PhysicalDevice> physical;
  std::set<std::string> extensions;
  bool flowEnabled = false;
  bool lost = false;
  std::vector<std::shared_ptr<Queue>> queues;
  std::array<VkDeviceSize, VK_MAX_MEMORY_HEAPS> heapUse{};
  Clock hostClock;  // What the host has waited for.
  Time engineFreeAt;

  [[nodiscard]] const Profile& profile() const { return physical->profile; }
};

struct Memory : Object {
  static constexpr const char* kKind = "VkDeviceMemory";
  using Bytes = std::unique_ptr<uint8_t, decltype(&std::free)>;
  uint32_t typeIndex = 0;
  VkMemoryType type{};
  VkDeviceSize size = 0;
  Bytes bytes{nullptr, std::free};
  Bytes hostCache{nullptr, std::free};  // What the host sees of memory that is not coherent.
  bool mapped = false;
};

struct Resource : Object {
  VkDeviceSize size = 0;
  VkFlags usage = 0;
  std::shared_ptr<Memory> memory;
  VkDeviceSize memoryOffset = 0;
  std::set<uint32_t> sharedFamilies;  // Empty for exclusive sharing.
  std::optional<uint32_t> ownerFamily;
  History history;

  [[nodiscard]] uint8_t* data() const { return memory->bytes.get() + memoryOffset; }
};

struct Buffer : Resource {
  static constexpr const char* kKind = "VkBuffer";
};

struct Plane {
  VkDeviceSize offset;
  uint32_t width, height, texelBytes;
  bool written = false;

  [[nodiscard]] VkDeviceSize rowBytes() const { return VkDeviceSize{width} * texelBytes; }
  [[nodiscard]] Range range() const { return {offset, offset + rowBytes() * height}; }
};

struct Image : Resource {
  static constexpr const char* kKind = "VkImage";
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkFlags flowUsage = 0;
  std::vector<Plane> planes;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;  // As of the last command that has run.
};

struct ImageView : Object {
  static constexpr const char* kKind = "VkImageView";
  std::shared_ptr<Image> image;
};

struct Signal {
  uint64_t value;
  Time time;  // In timing mode, possibly still to come.
  Clock clock;
};

struct Semaphore : Object {
  static constexpr const char* kKind = "VkSemaphore";
  std::deque<Signal> signals;  // Never empty; values rise.
};

struct Command {
  std::function<void(Queue&)> track;  // Checks order and layouts. Runs with the lock held.
  std::function<void()> movePixels;   // Optional. Runs without the lock, and not at all in timing mode.
};

struct Recording {
  std::vector<Command> commands;
  std::set<std::shared_ptr<Object>> uses;
  std::vector<std::function<void()>> submitChecks;
  std::vector<std::pair<std::shared_ptr<Buffer>, Range>> uploads;
  std::set<std::shared_ptr<Buffer>> readbacks;
  uint32_t executes = 0;
};

struct CommandPool : Object {
  static constexpr const char* kKind = "VkCommandPool";
  uint32_t family = 0;
  bool resettable = false;
};

struct CommandBuffer : Dispatchable {
  static constexpr const char* kKind = "VkCommandBuffer";
  enum class State { initial, recording, executable, invalid };
  std::shared_ptr<CommandPool> pool;
  State state = State::initial;
  VkCommandBufferUsageFlags usage = 0;
  std::shared_ptr<Recording> recording;
  std::shared_ptr<Object> graphPipeline;
  std::map<uint32_t, std::shared_ptr<Object>> graphSets;

  [[nodiscard]] VkQueueFlags queueFlags() const { return device->profile().families[pool->family].flags; }

  // Notes that the recording needs the resource, which must have memory and be shared with this family.
  void use(const std::shared_ptr<Resource>& resource);
};

struct SemaphoreUse {
  std::shared_ptr<Semaphore> semaphore;
  uint64_t value;
  VkPipelineStageFlags2 stages;
};

struct Batch {
  uint32_t number = 0;
  Time submitted;
  Clock hostClock;
  std::optional<Duration> timing;
  std::vector<SemaphoreUse> waits, signals;
  std::vector<std::shared_ptr<const Recording>> recordings;
  uint32_t executes = 0;
  size_t uploadHash = 0;
};

struct Queue : Dispatchable {
  static constexpr const char* kKind = nullptr;
  Queue(size_t slot, uint32_t family, uint32_t index) : slot(slot), family(family), index(index), order(slot) {}

  size_t slot;  // Among all of the device's queues.
  uint32_t family, index;
  QueueOrder order;
  std::deque<Batch> batches;  // The first stays here while it runs.
  uint32_t batchesSubmitted = 0;
  bool running = false;
  Time freeAt;
  std::thread thread;
};

// The body of a queue's thread. It returns once the queue is destroyed.
void serveQueue(const std::shared_ptr<Queue>& queue);

// The command buffer of a vkCmd call, which must be recording on a family with one of `abilities`.
std::shared_ptr<CommandBuffer> recorder(VkCommandBuffer handle, VkQueueFlags abilities);

bool familySupportsStages(VkQueueFlags family, VkPipelineStageFlags2 stages);
void checkMemorySuits(const Memory& memory, VkDeviceSize offset, const VkMemoryRequirements& needed);
VkFormatFeatureFlags2 formatFeatures(const Profile& profile, VkFormat format);

// The usage in whichever extension's image-format struct is chained, after checking it; 0 if there is none.
VkFlags chainedFlowUsage(const void* chain);

// Handles the usual vkDestroy call. Returns the object, or null for a null handle.
template <class T, class Handle>
std::shared_ptr<T> destroy(VkDevice device, Handle handle, const char* parameter) {
  const auto owner = get<Device>(device, "device");
  if (!handle) return nullptr;
  auto object = get<T>(handle, parameter, owner);
  check(!object->inFlight(), "SYNC-destroyed-in-flight", T::kKind);
  unregisterObject(*object);
  return object;
}

template <class T, class Predicate>
std::vector<std::shared_ptr<T>> findAll(const Predicate& matches) {
  std::vector<std::shared_ptr<T>> found;
  for (const auto& entry : world().objects) {
    auto object = std::dynamic_pointer_cast<T>(entry.second);
    if (object && matches(*object)) found.push_back(std::move(object));
  }
  return found;
}

}  // namespace testdriver
