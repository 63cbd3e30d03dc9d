#include "world.h"

#include <csignal>
#include "control.h"
#include "objects.h"

namespace testdriver {
namespace {

constexpr size_t kMaxCallsListed = 50'000;

// The loader reads through a dispatchable handle before we see it, so a stale one must stay readable, and should stay
// unknown for long.
constexpr size_t kSlotQuarantine = 4096;

std::string_view callInProgress;

VK_LOADER_DATA* takeLoaderSlot() {
  World& w = world();
  if (w.freeLoaderSlots.size() < kSlotQuarantine) return &w.loaderSlots.emplace_back();
  VK_LOADER_DATA* slot = w.freeLoaderSlots.front();
  w.freeLoaderSlots.pop_front();
  return slot;
}

}  // namespace

World& world() {
  static World* instance = [] {
    auto* made = new World;
    readEnvironment(*made);
    return made;
  }();
  return *instance;
}

bool Object::inFlight() const {
  if (!device || device->lost) return false;
  for (size_t queue = 0; queue < kMaxQueues; ++queue) {
    if (lastUse[queue] > device->hostClock.batches[queue]) return true;
  }
  return false;
}

std::string_view currentCall() { return callInProgress; }

std::optional<VkResult> enterCall(std::string_view name) {
  World& w = world();
  callInProgress = name;
  ++w.stats.callCounts[name];
  if (w.stats.calls.size() < kMaxCallsListed) w.stats.calls.push_back(name);
  std::optional<VkResult> result;
  for (Injection& injection : w.settings.injections) {
    if (injection.call == name && --injection.callsLeft == 0) result = injection.result;
  }
  std::erase_if(w.settings.injections, [](const Injection& injection) { return injection.callsLeft == 0; });
  if (result == kCrash) std::raise(SIGKILL);
  if (result == VK_ERROR_DEVICE_LOST && name != "vkCreateDevice") loseDevices();
  return result;
}

void sleepOn(std::condition_variable& condition, Time deadline) {
  std::unique_lock held(world().mutex, std::adopt_lock);
  // Callers loop, so waking early is harmless, whereas the greatest time overflows in some libraries.
  condition.wait_until(held, std::min(deadline, now() + std::chrono::hours(1)));
  held.release();
}

void loseDevices() {
  World& w = world();
  for (const auto& entry : w.objects) {
    if (auto* device = dynamic_cast<Device*>(entry.second.get())) device->lost = true;
  }
  w.progress.notify_all();
  w.loss.notify_all();
}

void registerObject(const std::shared_ptr<Object>& object) {
  World& w = world();
  if (object->dispatchable) {
    VK_LOADER_DATA* slot = takeLoaderSlot();
    set_loader_magic_value(slot);
    object->handle = std::bit_cast<uint64_t>(slot);
  } else {
    // Odd, so never the address of a loader slot.
    object->handle = (w.lastHandle += 2) | 1;
  }
  w.objects[object->handle] = object;
  w.stats.objectsCreated += object->kind != nullptr;
}

void unregisterObject(Object& object) {
  World& w = world();
  object.destroyed = true;
  const uint64_t handle = object.handle;
  if (object.dispatchable) w.freeLoaderSlots.push_back(std::bit_cast<VK_LOADER_DATA*>(handle));
  w.objects.erase(handle);
}

}  // namespace testdriver
