// Included once for each instruction set.
#if defined(APEM_COLUMNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_COLUMNS_INL
#undef APEM_COLUMNS_INL
#else
#define APEM_COLUMNS_INL
#endif

#include <algorithm>
#include <span>
#include <vector>

#include "schemes/changes-inl.hpp"
#include "schemes/plane/turning-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Transport along y. Each column is turned into a Line, in the mirror that swaps x and y and so
/// reverses B. What the lines find is kept for the sweep along x.
template <int order, std::size_t axes>
class Columns {
 public:
  Columns(const Model& model, const Blocks& blocks)
      : viscous_current(model.grid.face_shape(1)),
        alfven(order == 2 ? viscous_current : Field()),
        upstream(model.grid.shape()),
        model_(model),
        tiles_({model.grid.cells_y, (model.grid.cells + Turner::width - 1) / Turner::width, 0},
               static_cast<int>(blocks.workers())),
        work_(blocks.workers()) {
    for (const Species& species : model.species) {
      Found<Field>& found = found_.emplace_back();
      for_results(species, [&](const auto member, bool on_faces) {
        member(found) = on_faces ? viscous_current : upstream;
      });
    }
    for (Work& work : work_) {
      work.fluids.resize(model.species.size());
    }
  }

  /// `follow(line, block, first cell, Boltzmann density)` evaluates a line that is loaded.
  template <class Follow>
  void sweep(const State& state, const std::array<Field, 2>& sustained, std::span<Line<axes>> lines,
             const Follow& follow) {
    sustained_ = &sustained;
    tiles_.each([&](const Block& block) HWY_ATTR {
      const Grid& grid = model_.grid;
      const Index first_column = block.row * Turner::width;
      const Index origin = first_column + block.start * grid.step(1);
      Work& work = work_[block.worker];
      Line<axes>& line = lines[block.worker];
      work.turner.place(origin, block.cells, grid.step(1));
      gather(state, work);
      for (Index i = 0; i < std::min(Turner::width, grid.cells - first_column); ++i) {
        const auto column = static_cast<std::size_t>(i);
        point_at(work, column, line);
        follow(line, block, origin + i, work.boltzmann_n[column]);
        keep(line, column, work);
      }
      scatter(block, work);
    });
    if constexpr (order == 2) {
      fill_halo(model_.grid, alfven, face_layout(1, Parity::even), 1);
    }
  }

  /// Gives a line along x the fields that do not live in its row.
  void centre_on_row(const State& state, const Block& block, Line<axes>& line) {
    Work& work = work_[block.worker];
    const Index above = model_.grid.step(1);
    const In Bz{block.in(state.Bz)};
    const In Bx{block.in(axes == 3 ? state.Bx : state.Bz)};
    for (Index k = -Field::ghosts; k <= block.cells + Field::ghosts; k += lanes) {
      work.B.front().front().set(k, cell_mean(Bz, k, above));
      if constexpr (axes == 3) {
        work.B_along.front().set(k, cell_mean(Bx, k, above));
        work.B_along_face.front().set(k, corner_mean(Bx, k - 1, above));
      }
    }
    line.B.front() = work.B.front().front();
    line.B_along = work.B_along.front();
    line.B_along_face = work.B_along_face.front();
    line.sustained = {block.in(sustained_->front())};
  }

  /// Joins what species `s` gains along y to the changes of its part in a line along x, which may
  /// hold those of its `drives` already.
  HWY_NOINLINE void add_changes(std::size_t s, const Block& block, double dt, bool drives,
                                Part<axes>& part) const {
    const Found<Field>& found = found_[s];
    const double r = dt / model_.grid.width(1);
    const Index above = model_.grid.step(1);
    const In f_n{block.in(found.f_n)};
    const bool heats = part.species->has_energy;
    for (Index k = 0; k < block.cells; k += lanes) {
      const auto add = [&](Row& sum, Real more)
                           HWY_ATTR { sum.set(k, drives ? sum[k] + more : more); };
      add(part.born, -r * cell_jump(f_n, k, above));
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        add(part.forced[axis], load_from(found.q[axis], block, k));
      }
      add(part.forced_speed, max(load_from(found.speed_bound, block, k) -
                                     max(part.face_bound[k], part.face_bound[k + 1]),
                                 0.0));
      if (heats) {
        part.heat_change.set(k, part.heat_change[k] + load_from(found.heat, block, k));
      }
    }
  }

  [[nodiscard]] FaceRates rates(std::size_t s, const Block& faces) const {
    const Found<Field>& found = found_[s];
    return {{faces.in(found.viscous)},
            {faces.in(found.neutral_rate)},
            {faces.in(found.compact_rate)},
            {faces.in(found.f_n)},
            {model_.species[s].has_energy ? faces.in(found.f_energy) : nullptr}};
  }

  /// These rows of the lines. `alfven` has its nearest ghosts.
  Field viscous_current, alfven, upstream;

 private:
  using Rows = Turner::Rows;

  /// One species' rates on faces, and its changes in cells, with q by the plane's axes.
  template <class Values>
  struct Found {
    Values viscous, neutral_rate, compact_rate, f_n, f_energy;
    std::array<Values, axes> q;
    Values speed_bound, heat;
  };

  struct FluidRows {
    Rows n, p;
    std::array<Rows, axes> q;
    Found<Rows> found;
  };

  struct Work {
    Turner turner;
    std::vector<FluidRows> fluids;
    Rows E_along, B_along, B_along_face, sustained, boltzmann_n;
    std::array<Rows, axes - 1> B;
    Rows viscous_current, alfven, upstream;
  };

  static constexpr std::size_t mirrored(std::size_t axis) { return axis == 2 ? 2 : 1 - axis; }

  /// Calls `body` with what picks each member that the species has from a Found.
  template <class Body>
  static void for_results(const Species& species, const Body& body) {
    body([](auto& found) -> auto& { return found.viscous; }, true);
    body([](auto& found) -> auto& { return found.neutral_rate; }, true);
    body([](auto& found) -> auto& { return found.compact_rate; }, true);
    body([](auto& found) -> auto& { return found.f_n; }, true);
    body([](auto& found) -> auto& { return found.speed_bound; }, false);
    for (std::size_t axis = 0; axis < axes; ++axis) {
      body([axis](auto& found) -> auto& { return found.q[axis]; }, false);
    }
    if (species.has_energy) {
      body([](auto& found) -> auto& { return found.f_energy; }, true);
      body([](auto& found) -> auto& { return found.heat; }, false);
    }
  }

  HWY_NOINLINE void gather(const State& state, Work& work) const {
    Turner& turner = work.turner;
    for (std::size_t s = 0; s < state.fluids.size(); ++s) {
      turner.gather(state.fluids[s].n, work.fluids[s].n);
      for (std::size_t axis = 0; axis < axes; ++axis) {
        turner.gather(state.fluids[s].q(mirrored(axis)), work.fluids[s].q[axis]);
      }
      if (model_.species[s].has_energy) {
        turner.gather(state.fluids[s].p, work.fluids[s].p);
      }
    }
    if (model_.boltzmann) {
      turner.gather(state.boltzmann_n, work.boltzmann_n);
    }
    turner.gather(state.Ey, work.E_along);
    turner.gather(sustained_->back(), work.sustained);
    const In Bz{state.Bz.data()};
    turner.gather([Bz](Index k) HWY_ATTR { return -cell_mean(Bz, k); }, work.B.front());
    if constexpr (axes == 3) {
      const In Bx{state.Bx.data()};
      const In By{state.By.data()};
      turner.gather([Bx](Index k) HWY_ATTR { return -Bx[k]; }, work.B.back());
      turner.gather([By](Index k) HWY_ATTR { return -cell_mean(By, k); }, work.B_along);
      for (std::size_t column = 0; column < work.B_along.size(); ++column) {
        for (Index k = -Field::ghosts; k < turner.cells() + Field::ghosts; k += lanes) {
          work.B_along_face[column].set(k, face_mean(work.B_along[column], k));
        }
      }
    }
  }

  static void point_at(const Work& work, std::size_t column, Line<axes>& line) {
    line.E_along = work.E_along[column];
    line.sustained = work.sustained[column];
    line.B_along = work.B_along[column];
    line.B_along_face = work.B_along_face[column];
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      line.B[t] = work.B[t][column];
    }
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      Part<axes>& part = line.parts[s];
      part.n = work.fluids[s].n[column];
      part.p = work.fluids[s].p[column];
      for (std::size_t axis = 0; axis < axes; ++axis) {
        part.q[axis] = work.fluids[s].q[axis][column];
      }
    }
  }

  HWY_NOINLINE static void keep(const Line<axes>& line, std::size_t column, Work& work) {
    const auto copy = [column, faces = line.cells + 1](const Row& from, Rows& to) HWY_ATTR {
      for (Index k = 0; k < faces; k += lanes) {
        to[column].set(k, from[k]);
      }
    };
    copy(line.viscous_current, work.viscous_current);
    copy(line.upstream, work.upstream);
    if (line.magnetised) {
      copy(line.alfven, work.alfven);
    } else {
      std::fill_n(work.alfven[column].data(), line.cells + 1, 0.0);
    }
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      const Part<axes>& part = line.parts[s];
      Found<Rows>& found = work.fluids[s].found;
      copy(part.viscous, found.viscous);
      copy(part.neutral_rate, found.neutral_rate);
      copy(part.compact_rate, found.compact_rate);
      copy(part.f_n, found.f_n);
      if (part.species->has_energy) {
        copy(part.f_energy, found.f_energy);
        copy(part.heat_change, found.heat);
      }
      const Changes changes(line, part, false);
      for (Index k = 0; k < line.cells; k += lanes) {
        const Change<axes> change = changes[k];
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          found.q[mirrored(axis)][column].set(k, change.q[axis]);
        }
        found.speed_bound[column].set(k, change.speed_bound);
      }
    }
  }

  HWY_NOINLINE void scatter(const Block& block, Work& work) {
    work.turner.scatter(work.viscous_current, block.faces(), viscous_current);
    work.turner.scatter(work.upstream, block.cells, upstream);
    if constexpr (order == 2) {
      work.turner.scatter(work.alfven, block.faces(), alfven);
    }
    for (std::size_t s = 0; s < found_.size(); ++s) {
      for_results(model_.species[s], [&](const auto member, bool on_faces) HWY_ATTR {
        work.turner.scatter(member(work.fluids[s].found), on_faces ? block.faces() : block.cells,
                            member(found_[s]));
      });
    }
  }

  const Model& model_;
  /// Each row of these is a few columns, and a block's start counts cells up them.
  Blocks tiles_;
  std::vector<Work> work_;
  std::vector<Found<Field>> found_;
  const std::array<Field, 2>* sustained_ = nullptr;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
