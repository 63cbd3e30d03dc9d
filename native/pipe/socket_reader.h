#pragma once

#ifndef _WIN32

#include <atomic>
#include <chrono>
#include <cstdint>
#include <span>

namespace vkof::pipe {

// Reads a child's output, which on Unix is a socket, in large amounts.
class SocketReader {
 public:
  // Makes a descriptor of its own, so the caller may close `socket`.
  explicit SocketReader(int socket);
  SocketReader(const SocketReader&) = delete;
  SocketReader& operator=(const SocketReader&) = delete;
  ~SocketReader();

  // Reads until `target` is full, or its first bytes have waited for `maxDelay`. Gives how many were read, which is 0
  // only at the end or soon after `stopping`.
  [[nodiscard]] size_t fill(std::span<uint8_t> target, std::chrono::milliseconds maxDelay,
                            const std::atomic<bool>& stopping) const;

  // Ends the input now, even for a `fill` on another thread.
  void end() const;

 private:
  int socket_;
};

}  // namespace vkof::pipe

#endif
