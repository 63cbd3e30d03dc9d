// The driver's process-wide state: its one lock, its table of handles, and what tests set and read.
#pragma once

#include <vulkan/vk_icd.h>

#include <bit>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "profiles.h"
#include "report.h"
#include "sync.h"

namespace testdriver {

using Time = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

inline Time now() { return std::chrono::steady_clock::now(); }

struct Device;

struct Object {
  virtual ~Object() = default;

  uint64_t handle = 0;
  const char* kind = nullptr;  // Null for what the application never destroys by itself.
  std::shared_ptr<Device> device;
  BatchNumbers lastUse{};
  bool destroyed = false;
  bool dispatchable = false;

  // True until the host has waited for the work, however long ago it finished.
  [[nodiscard]] bool inFlight() const;
};

// Injecting this ends the process, as a fault in a real driver would.
constexpr VkResult kCrash = VK_RESULT_MAX_ENUM;

struct Injection {
  std::string call;
  VkResult result;
  int callsLeft;
};

struct Settings {
  std::vector<Profile> profiles;
  std::vector<Injection> injections;
  std::optional<Duration> timing;
  std::optional<uint64_t> hangAt;  // Counts of executes.
  std::optional<uint64_t> loseAt;
  float scale = 1;
  bool echoHints = false;
};

struct ExecuteFacts {
  VkFlags flags = 0;
  std::vector<VkRect2D> regions;
  uint32_t magnitudeHint = 0;
  // Of the session that ran it.
  uint32_t performanceLevel = 0;
  bool hinted = false;
};

struct PrivateData {
  uint32_t id;
  std::vector<uint8_t> bytes;
};

struct Stats {
  uint64_t executes = 0, uploads = 0, downloads = 0, submits = 0, objectsCreated = 0;
  uint64_t commandsBesideExecutes = 0;  // Copies and barriers in the batches that have an execute.
  Duration engineBusy{};
  std::optional<Time> engineFirstStart;
  Time engineLastEnd;
  std::optional<ExecuteFacts> lastExecute;
  std::optional<PrivateData> lastPrivateData;
  std::vector<std::string_view> calls;
  std::map<std::string_view, uint64_t> callCounts;
};

struct World {
  std::mutex mutex;
  std::condition_variable work;      // Wakes queue threads.
  std::condition_variable progress;  // Wakes waits for a signal that is not scheduled yet.
  std::condition_variable loss;      // Wakes waits for one that is.
  Settings settings;
  Stats stats;
  uint64_t executesEver = 0;
  std::unordered_map<uint64_t, std::shared_ptr<Object>> objects;
  uint64_t lastHandle = 0x1000;
  std::deque<VK_LOADER_DATA> loaderSlots;
  std::deque<VK_LOADER_DATA*> freeLoaderSlots;
};

// Never destroyed, as queue threads may outlive main().
World& world();

// Everything below needs the lock.

// Notes a call, and returns the result to fake for it, if any.
std::optional<VkResult> enterCall(std::string_view name);

void sleepOn(std::condition_variable& condition, Time deadline = Time::max());
void loseDevices();
void registerObject(const std::shared_ptr<Object>& object);
void unregisterObject(Object& object);

template <class Handle, class T>
Handle publish(const std::shared_ptr<T>& object, const std::shared_ptr<Device>& device = nullptr) {
  object->kind = T::kKind;
  object->device = device;
  registerObject(object);
  return std::bit_cast<Handle>(object->handle);
}

template <class T, class Handle>
std::shared_ptr<T> find(Handle handle) {
  const auto found = world().objects.find(std::bit_cast<uint64_t>(handle));
  return found == world().objects.end() ? nullptr : std::dynamic_pointer_cast<T>(found->second);
}

// The name of the call in progress, for the ids that every call has.
std::string_view currentCall();

// `parameter` is the argument's name in the spec. `owner`, if given, must be the object's device.
template <class T, class Handle>
std::shared_ptr<T> get(Handle handle, const char* parameter, const std::shared_ptr<Device>& owner = nullptr) {
  auto object = find<T>(handle);
  if (object && (!owner || object->device == owner)) return object;
  report(text("VUID-", currentCall(), '-', parameter, object ? "-parent" : "-parameter"),
         object ? "the handle belongs to another device" : "the handle is not that of a live object of this type");
  throw Refused();
}

template <class T>
T& deref(T* pointer, const char* parameter) {
  if (pointer) return *pointer;
  report(text("VUID-", currentCall(), '-', parameter, "-parameter"), "the pointer is null");
  throw Refused();
}

}  // namespace testdriver
