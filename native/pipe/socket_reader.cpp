#include "pipe/socket_reader.h"

#ifndef _WIN32

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>

namespace vkof::pipe {

SocketReader::SocketReader(int socket) : socket_(fcntl(socket, F_DUPFD_CLOEXEC, 0)) {
  if (socket_ < 0) throw std::runtime_error("cannot copy the descriptor");
}

SocketReader::~SocketReader() { close(socket_); }

size_t SocketReader::fill(std::span<uint8_t> target, std::chrono::milliseconds maxDelay,
                          const std::atomic<bool>& stopping) const {
  using Clock = std::chrono::steady_clock;
  // How soon `stopping` is seen while nothing comes.
  constexpr std::chrono::milliseconds kSlice(50);
  size_t filled = 0;
  Clock::time_point deadline;
  while (filled < target.size() && !stopping) {
    const auto now = Clock::now();
    if (filled == 0) deadline = now + maxDelay;
    if (now >= deadline) break;
    const ssize_t length = recv(socket_, target.data() + filled, target.size() - filled, MSG_DONTWAIT);
    if (length > 0) {
      filled += static_cast<size_t>(length);
      continue;
    }
    // An error ends it too, and the child's status says why.
    if (length == 0 || (errno != EAGAIN && errno != EINTR)) break;
    pollfd wanted{.fd = socket_, .events = POLLIN, .revents = 0};
    const auto wait = filled == 0 ? kSlice : std::chrono::ceil<std::chrono::milliseconds>(deadline - now);
    poll(&wanted, 1, static_cast<int>(wait.count()));
  }
  return filled;
}

void SocketReader::end() const { shutdown(socket_, SHUT_RDWR); }

}  // namespace vkof::pipe

#endif
