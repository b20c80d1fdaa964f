#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"

namespace apem {

enum class Kernel {
  /// The widest vectors this processor has.
  automatic,
  /// The same formulas, one cell at a time.
  scalar,
  /// As `automatic`, but never wider than AVX2's four lanes.
  avx2,
};

struct Execution {
  Kernel kernel = Kernel::automatic;
  int threads = 1;
  /// Of an iterative solve: the residual that may be left, over the change that it finds.
  double tolerance = 1e-9;
};

/// What the step limits and the health checks need to know of a state. On a plane, a signal, fast
/// or tied speed is that along x plus that along y times h/hy, so h over it is still a step.
struct Extremes {
  /// The largest |ux| + sound speed.
  double signal_speed = 0;
  /// The largest Σ Z² n/M: the plasma frequency times λ, squared.
  double omega_squared = 0;
  double min_density = std::numeric_limits<double>::infinity();
  bool finite = true;
  /// The largest |bulk velocity| + speed of the fast wave that the grid can hold. A scheme that
  /// reports its own extremes may leave this and the next at 0, unless its step limit needs them.
  double fast_speed = 0;
  /// The largest |Z B/M|.
  double cyclotron_frequency = 0;
  /// The signal speed, less the sound that the field stops on cells wider than the Debye length.
  /// Negative if it is not known, and `signal_speed` then stands for it.
  double tied_speed = -1;
  /// Over the species that have an energy equation.
  double min_pressure = std::numeric_limits<double>::infinity();
  /// Only on a plane: the largest |u| along the grid + sound speed.
  double plane_speed = 0;
};

Extremes survey(const Model& model, const State& state, Execution execution = {});

/// λ/√(1/h² + ω²/4) or h/(signal speed), whichever is less: the step that resolves light, plasma
/// oscillations and the fluids.
double explicit_step_limit(const Model& model, const Extremes& extremes);

/// h/(signal speed). Where no fluid moves or has pressure, there is only light to follow, and this
/// is the explicit limit.
double fluid_step_limit(const Model& model, const Extremes& extremes);

/// h/(tied speed), or less if the fast wave or a drive needs it.
double bulk_step_limit(const Model& model, const Extremes& extremes);

struct StepReport {
  /// Those of the new state, if the scheme found them on its way. They save the caller a pass.
  std::optional<Extremes> extremes;
  /// The step was taken by a safer method of lower order.
  bool fell_back = false;
  /// Of its iterative solves.
  int iterations = 0;
  /// Why the step could not be taken. The run then breaks down.
  std::string failure{};
};

/// A time step. It keeps nothing from one call to the next but work space, so that a run can be
/// restarted from its state and a step can be linearised.
class Scheme {
 public:
  Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;
  virtual ~Scheme() = default;

  /// Writes every unknown of `next`, and each fluid's `entered`, at time `now.time + dt`. The
  /// ghosts of `now` are filled; the caller sets the time and fills the ghosts of `next`.
  virtual StepReport advance(const State& now, double dt, State& next) = 0;

  /// In place of `advance`, for a step that `tapers_steps` has cut down from `usual_dt`.
  virtual StepReport advance_tapered(const State& now, double dt, double /*usual_dt*/,
                                     State& next) {
    return advance(now, dt, next);
  }
};

/// What a scheme declares of itself. The studies hold it to these.
struct SchemeInfo {
  std::string name;
  std::string summary{};
  std::vector<std::string> aliases{};
  int order = 1;
  /// Its step does not depend on λ, and it runs at λ = 0.
  bool asymptotic_preserving = false;
  /// It takes n = 0 in the initial data.
  bool takes_vacuum = false;
  /// A step is taken again, shorter, if the fields sped the fluid up far past the step's limit.
  bool retakes_steps = false;
  /// False for a study's control, which lists and sweeps over "all" schemes leave out.
  bool listed = true;
  double default_cfl = 0.5;
  /// The step at CFL number 1.
  std::function<double(const Model&, const Extremes&)> step_limit = explicit_step_limit;
  /// The model outlives the scheme.
  std::function<std::unique_ptr<Scheme>(const Model&, Execution)> make;
  /// A case whose model has any other feature is refused.
  std::vector<Feature> takes{};
  /// Its E is only of first order in a step that skips the plasma period, so a run's steps shorten
  /// as it nears the end or a snapshot.
  bool tapers_steps = false;
  /// Its cells hold averages, which differ from the values at their centres at second order. A case
  /// then averages its initial data, and studies compare it with averages.
  bool holds_averages = false;
};

/// Makes a scheme available to cases and studies. Call it before any run starts.
void register_scheme(SchemeInfo info);

/// The listed schemes: those shipped, then those registered.
std::vector<const SchemeInfo*> schemes();

/// By name or alias. Throws an InputError that lists the names.
const SchemeInfo& find_scheme(std::string_view name);

/// The instruction set that the kernels use here, such as "AVX2".
std::string kernel_name(Kernel kernel);

}  // namespace apem
