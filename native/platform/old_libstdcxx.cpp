// Only for the Linux prebuild. GCC 12 gave std::condition_variable::wait a new symbol version, which the systems with
// glibc 2.34 (RHEL 9, Amazon Linux 2023) lack. This definition, private to the addon, is linked in its place.
#include <pthread.h>

#include <condition_variable>
#include <mutex>

#if defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE >= 12
asm(".hidden _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE");

void std::condition_variable::wait(std::unique_lock<std::mutex>& lock) {
  pthread_cond_wait(native_handle(), lock.mutex()->native_handle());
}
#endif
