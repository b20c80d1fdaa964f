#pragma once

#include <functional>
#include <string>
#include <vector>

#include "workloads.hpp"

namespace apem::benchmarks {

/// Processor time leaves out what other programs take, but cannot show what threads save.
enum class Clock { processor, wall };

double seconds_on(Clock clock);

/// Throws if there is none of this name.
Workload find_workload(const std::string& name);

/// The name of a step of one fluid on a line.
std::string step_name(const std::string& scheme, Index cells, int threads);

/// The median cell updates a second of workloads that take turns, so that all meet the same
/// machine.
std::vector<double> rates_of(const std::vector<std::string>& names, Clock clock = Clock::processor);

/// The median cost of a task in plain updates: the processor time that it reports, times the rate
/// of the plain `classical` loop just before and after it.
double plain_updates(const std::function<double()>& timed_task, int repeats);

}  // namespace apem::benchmarks
