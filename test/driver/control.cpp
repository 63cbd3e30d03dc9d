#include "control.h"

#include <cstdlib>
#include <thread>

#include "world.h"

namespace testdriver {
namespace {

using Milliseconds = std::chrono::duration<double, std::milli>;

VkResult parseResult(const std::string& name) {
  const std::map<std::string, VkResult> results = {
      {"VK_TIMEOUT", VK_TIMEOUT},
      {"VK_INCOMPLETE", VK_INCOMPLETE},
      {"VK_ERROR_OUT_OF_HOST_MEMORY", VK_ERROR_OUT_OF_HOST_MEMORY},
      {"VK_ERROR_OUT_OF_DEVICE_MEMORY", VK_ERROR_OUT_OF_DEVICE_MEMORY},
      {"VK_ERROR_INITIALIZATION_FAILED", VK_ERROR_INITIALIZATION_FAILED},
      {"VK_ERROR_DEVICE_LOST", VK_ERROR_DEVICE_LOST},
      {"VK_ERROR_MEMORY_MAP_FAILED", VK_ERROR_MEMORY_MAP_FAILED},
      {"VK_ERROR_LAYER_NOT_PRESENT", VK_ERROR_LAYER_NOT_PRESENT},
      {"VK_ERROR_EXTENSION_NOT_PRESENT", VK_ERROR_EXTENSION_NOT_PRESENT},
      {"VK_ERROR_FEATURE_NOT_PRESENT", VK_ERROR_FEATURE_NOT_PRESENT},
      {"VK_ERROR_INCOMPATIBLE_DRIVER", VK_ERROR_INCOMPATIBLE_DRIVER},
      {"VK_ERROR_TOO_MANY_OBJECTS", VK_ERROR_TOO_MANY_OBJECTS},
      {"VK_ERROR_FORMAT_NOT_SUPPORTED", VK_ERROR_FORMAT_NOT_SUPPORTED},
      {"VK_ERROR_FRAGMENTED_POOL", VK_ERROR_FRAGMENTED_POOL},
      {"VK_ERROR_UNKNOWN", VK_ERROR_UNKNOWN},
      {"VK_ERROR_OUT_OF_POOL_MEMORY", VK_ERROR_OUT_OF_POOL_MEMORY},
      {"VK_ERROR_FRAGMENTATION", VK_ERROR_FRAGMENTATION},
  };
  if (name == "CRASH") return kCrash;
  if (results.contains(name)) return results.at(name);
  if (name.starts_with("VK_")) throw std::invalid_argument("no result is named " + name);
  return static_cast<VkResult>(std::stoi(name));
}

void addInjections(Settings& settings, const std::string& list) {
  for (const auto& entry : split(list, ',')) {
    const auto parts = split(entry, ':');
    const int nth = parts.size() > 2 ? std::stoi(parts[2]) : 1;
    if (parts.size() < 2 || nth < 1) throw std::invalid_argument("an injection is CALL:RESULT[:NTH], not " + entry);
    settings.injections.push_back({parts[0], parseResult(parts[1]), nth});
  }
}

// An empty value turns a setting off.
void set(World& w, const std::string& name, const std::string& value) {
  const auto executesFromNow = [&] {
    return value.empty() ? std::nullopt : std::optional(w.executesEver + std::stoull(value));
  };
  if (name == "PROFILE") {
    const size_t end = value.find('/');
    w.settings.profiles = makeProfiles(value.substr(0, end), end == std::string::npos ? "" : value.substr(end + 1));
  } else if (name == "INJECT") {
    addInjections(w.settings, value);
  } else if (name == "TIMING_MS") {
    w.settings.timing.reset();
    if (!value.empty()) w.settings.timing = std::chrono::duration_cast<Duration>(Milliseconds(std::stod(value)));
  } else if (name == "SCALE") {
    w.settings.scale = value.empty() ? 1 : std::stof(value);
  } else if (name == "ECHO_HINTS") {
    w.settings.echoHints = !value.empty();
  } else if (name == "HANG_AFTER") {
    w.settings.hangAt = executesFromNow();
    w.work.notify_all();
  } else if (name == "LOSE_AFTER") {
    w.settings.loseAt = executesFromNow();
  } else {
    throw std::invalid_argument("no command is named " + name);
  }
}

template <class List, class Format>
std::string joined(const List& list, const Format& format) {
  std::string out;
  for (const auto& item : list) out += (out.empty() ? "" : ",") + format(item);
  return out;
}

std::string countsJson(const std::map<std::string_view, uint64_t>& counts) {
  return '{' + joined(counts, [](const auto& entry) { return text(quoted(entry.first), ':', entry.second); }) + '}';
}

std::map<std::string_view, uint64_t> liveObjects(const World& w) {
  std::map<std::string_view, uint64_t> counts;
  for (const auto& entry : w.objects) {
    if (entry.second->kind) ++counts[entry.second->kind];
  }
  return counts;
}

std::string executeJson(const ExecuteFacts& facts) {
  const auto regionJson = [](const VkRect2D& r) {
    return text("{\"x\":", r.offset.x, ",\"y\":", r.offset.y, ",\"width\":", r.extent.width,
                ",\"height\":", r.extent.height, '}');
  };
  return text("{\"flags\":", facts.flags, ",\"magnitudeHint\":", facts.magnitudeHint,
              ",\"performanceLevel\":", facts.performanceLevel, ",\"hinted\":", facts.hinted ? "true" : "false",
              ",\"regions\":[", joined(facts.regions, regionJson), "]}");
}

std::string privateDataJson(const PrivateData& data) {
  return text("{\"id\":", data.id, ",\"bytes\":[", joined(data.bytes, [](int byte) { return text(byte); }), "]}");
}

std::string statsJson(const World& w) {
  const Stats& s = w.stats;
  const Duration span = s.engineFirstStart ? s.engineLastEnd - *s.engineFirstStart : Duration();
  return text("{\"executes\":", s.executes, ",\"uploads\":", s.uploads, ",\"downloads\":", s.downloads,
              ",\"submits\":", s.submits, ",\"objectsCreated\":", s.objectsCreated,
              ",\"commandsBesideExecutes\":", s.commandsBesideExecutes,
              ",\"engineBusyMs\":", Milliseconds(s.engineBusy).count(),
              ",\"engineSpanMs\":", Milliseconds(span).count(), ",\"pendingInjections\":", w.settings.injections.size(),
              ",\"lastPrivateData\":", s.lastPrivateData ? privateDataJson(*s.lastPrivateData) : "null",
              ",\"lastExecute\":", s.lastExecute ? executeJson(*s.lastExecute) : "null", '}');
}

std::string& problem() {
  static auto* message = new std::string;
  return *message;
}

// A process may keep its instance and devices to the end; anything else that is left has leaked.
[[gnu::destructor]] void summarizeAtExit() {
  World& w = world();
  // Wine ends a process's other threads wherever they stand, so the lock may never come free.
  std::unique_lock lock(w.mutex, std::defer_lock);
  for (int attempt = 0; !lock.try_lock(); ++attempt) {
    if (attempt == 200) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (w.stats.callCounts.empty()) return;
  for (const auto& [kind, count] : liveObjects(w)) {
    check(kind == "VkInstance" || kind == "VkDevice", "LEAK-at-exit", count, ' ', kind);
  }
  appendToLog("{\"stats\":" + statsJson(w) + '}');
}

}  // namespace

const std::string& environmentProblem() { return problem(); }

void readEnvironment(World& w) {
  for (const std::string name : {"PROFILE", "INJECT", "TIMING_MS", "SCALE", "ECHO_HINTS", "HANG_AFTER", "LOSE_AFTER"}) {
    const char* value = std::getenv(("VKOF_DRIVER_" + name).c_str());
    try {
      if (value) set(w, name, value);
    } catch (const std::exception& error) {
      problem() = text("VKOF_DRIVER_", name, '=', value, ": ", error.what());
    }
  }
}

std::string control(const std::string& command, const std::string& value) {
  World& w = world();
  const std::lock_guard lock(w.mutex);
  if (command == "takeViolations") return takeReports();
  if (command == "liveObjects") return countsJson(liveObjects(w));
  if (command == "callCounts") return countsJson(w.stats.callCounts);
  if (command == "calls") return '[' + joined(w.stats.calls, [](std::string_view call) { return quoted(call); }) + ']';
  if (command == "stats") return statsJson(w);
  if (command == "loseDevice") {
    loseDevices();
  } else if (command == "resetStats") {
    w.stats = {};
  } else if (command == "clearInjections") {
    w.settings.injections.clear();
  } else {
    set(w, command, value);
  }
  return "null";
}

}  // namespace testdriver
