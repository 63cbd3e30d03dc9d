// How the driver says that a rule was broken.
//
// An id starts with VUID- (the spec's own), RULE- (the spec's prose), SYNC- (a race), HAZARD- (legal, but known or
// feared to go wrong on real drivers) or LEAK-. A call that is seen to break a VUID or a RULE has no effect.
#pragma once

#include <sstream>
#include <string>
#include <string_view>

namespace testdriver {

// Thrown to abandon a call that has been reported.
struct Refused {};

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

std::string quoted(std::string_view value);

// Safe on any thread, with or without the driver's lock. `source` is "driver" or "layer".
void report(std::string_view id, std::string_view message, std::string_view source = "driver");

// The reports since the last call, as a JSON array.
std::string takeReports();

// Adds a line to the file named by VKOF_DRIVER_LOG, if any.
void appendToLog(const std::string& json);

template <class... Parts>
bool check(bool holds, std::string_view id, const Parts&... message) {
  if (!holds) report(id, text("", message...));
  return holds;
}

template <class... Parts>
void require(bool holds, std::string_view id, const Parts&... message) {
  if (holds) return;
  report(id, text("", message...));
  throw Refused();
}

// Reports every rule that one structure or command breaks, not only the first.
class Rules {
 public:
  explicit Rules(std::string_view subject) : subject_(subject) {}

  template <class... Parts>
  bool operator()(bool holds, std::string_view suffix, const Parts&... message) {
    if (!holds) report(text("VUID-", subject_, '-', suffix), text("", message...));
    broken_ |= !holds;
    return holds;
  }

  void refuseIfBroken() const {
    if (broken_) throw Refused();
  }

 private:
  std::string_view subject_;
  bool broken_ = false;
};

}  // namespace testdriver
