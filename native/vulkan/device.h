#pragma once

#include <atomic>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "vulkan/physical_device.h"

namespace vkof::vulkan {

struct DeviceTable {
  VKOF_DEVICE_COMMANDS(VKOF_DECLARE_COMMAND)
  VKOF_OPTICAL_FLOW_NV_COMMANDS(VKOF_DECLARE_COMMAND)
  VKOF_DATA_GRAPH_ARM_COMMANDS(VKOF_DECLARE_COMMAND)
};

struct DeviceConfig {
  std::map<uint32_t, uint32_t> queueCountByFamily;
  std::vector<std::string> extensions;
  Features features;

  bool operator==(const DeviceConfig&) const = default;
};

struct Queue {
  uint32_t family = 0;
  uint32_t index = 0;
  VkQueue handle = nullptr;
  // Counts this queue's finished submissions, in place of a fence for each.
  VkSemaphore progress{};
  uint64_t submitted = 0;
  // Threads that share the device share its queues.
  std::mutex mutex;
};

class Device {
 public:
  // The one device with this configuration that the threads of this process share. A lost one is replaced.
  static std::shared_ptr<Device> shared(const PhysicalDevice& physical, const DeviceConfig& config);

  Device(PhysicalDevice physical, DeviceConfig config);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  [[nodiscard]] VkDevice handle() const { return handle_; }
  [[nodiscard]] const DeviceTable& table() const { return table_; }
  [[nodiscard]] const PhysicalDevice& physical() const { return physical_; }
  [[nodiscard]] std::vector<uint32_t> families() const;
  Queue& queue(uint32_t family, uint32_t index);

  [[nodiscard]] VkSemaphore createTimeline(uint64_t initialValue) const;

  // VK_SUCCESS, or what put the device out of use: VK_ERROR_DEVICE_LOST, or VK_TIMEOUT if it hung.
  [[nodiscard]] VkResult health() const { return health_; }
  void markLost(VkResult cause);

  // A thread that is ending has run out of patience with the device, and no work has been seen to finish since.
  // Unlike a time-out, this is no verdict for the threads that go on using it.
  std::atomic<bool> stalled = false;

 private:
  // The public constructor delegates to this one, so that the destructor runs if it fails half-way.
  explicit Device(PhysicalDevice physical) : physical_(std::move(physical)) {}
  void create();
  void loadTable();

  PhysicalDevice physical_;
  DeviceConfig config_;
  VkDevice handle_ = nullptr;
  DeviceTable table_;
  std::list<Queue> queues_;
  std::atomic<VkResult> health_ = VK_SUCCESS;
};

// Owns one of a device's objects, and keeps the device alive for as long.
template <typename Handle>
class Owned {
 public:
  using Destroy = Command<void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*)>;

  Owned(std::shared_ptr<Device> device, Handle handle, const Destroy& destroy)
      : device_(std::move(device)), handle_(handle), destroy_(destroy) {}

  template <typename Create, typename Info>
  Owned(const std::shared_ptr<Device>& device, const Create& create, const Info& info, const Destroy& destroy)
      : device_(device), destroy_(destroy) {
    create(device_->handle(), &info, nullptr, &handle_);
  }

  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { destroy_.unchecked()(device_->handle(), handle_, nullptr); }

  [[nodiscard]] Handle handle() const { return handle_; }
  [[nodiscard]] const std::shared_ptr<Device>& device() const { return device_; }
  [[nodiscard]] const DeviceTable& vk() const { return device_->table(); }

 private:
  std::shared_ptr<Device> device_;
  Handle handle_{};
  const Destroy& destroy_;
};

// What an object needs to outlive it. As a first base class, it lets go after the object itself is destroyed.
class Dependencies {
 public:
  void keep(std::shared_ptr<const void> dependency) { kept_.push_back(std::move(dependency)); }

 private:
  std::vector<std::shared_ptr<const void>> kept_;
};

}  // namespace vkof::vulkan
