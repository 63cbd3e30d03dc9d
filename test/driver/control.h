// How tests steer the driver: by environment variables, or in process through control().
#pragma once

#include <string>

namespace testdriver {

struct World;

void readEnvironment(World& world);

// Why the environment's settings could not be used; empty if they could.
const std::string& environmentProblem();

// Runs one command and returns its answer as JSON. Throws std::exception on a bad command or value.
__attribute__((visibility("default"))) std::string control(const std::string& command, const std::string& value);

}  // namespace testdriver
