#include "report.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <utility>

namespace testdriver {
namespace {

// A mistake in a loop would otherwise fill memory and the disk.
constexpr int kMaxReports = 500;

struct Reports {
  std::mutex mutex;
  std::string json;
  int count = 0;
};

Reports& reports() {
  static auto* instance = new Reports;
  return *instance;
}

}  // namespace

std::string quoted(std::string_view value) {
  std::string out = "\"";
  for (char c : value) {
    if (c == '"' || c == '\\') out += '\\';
    out += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return out + '"';
}

void appendToLog(const std::string& json) {
  const char* path = std::getenv("VKOF_DRIVER_LOG");
  if (!path || !*path) return;
  // One write to a file opened for appending keeps the lines of several processes whole.
  const std::string line = json + '\n';
  const int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0 || write(file, line.data(), line.size()) < 0) std::perror(path);
  if (file >= 0) close(file);
}

void report(std::string_view id, std::string_view message, std::string_view source) {
  Reports& all = reports();
  const std::lock_guard lock(all.mutex);
  if (all.count == kMaxReports) return;
  const std::string json =
      text("{\"id\":", quoted(id), ",\"source\":", quoted(source), ",\"message\":", quoted(message), '}');
  all.json += (all.count++ ? "," : "") + json;
  appendToLog(json);
}

std::string takeReports() {
  Reports& all = reports();
  const std::lock_guard lock(all.mutex);
  all.count = 0;
  return '[' + std::exchange(all.json, {}) + ']';
}

}  // namespace testdriver
