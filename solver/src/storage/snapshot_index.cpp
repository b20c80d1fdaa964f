// An XDMF 2 index: a collection in time of one uniform grid, whose cell data lie in the snapshots.
#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/snapshot.hpp"
#include "apem/solver/unknowns.hpp"
#include "storage/snapshot_paths.hpp"

namespace apem {
namespace {

/// A slab one cell thick, z first. VTK's readers lay a grid of two dimensions in the y-z plane, and
/// the older finds no cell data in a slab with no thickness.
std::string xdmf_mesh(const Case& setup) {
  const Grid& grid = setup.model.grid;
  const double length = setup.units.length;
  return fmt::format(R"(    <Topology TopologyType="3DCoRectMesh" Dimensions="2 {} {}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
     <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">0 {} {}</DataItem>
     <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{} {} {}</DataItem>
    </Geometry>
)",
                     grid.cells_y + 1, grid.cells + 1, grid.y_min * length, grid.x_min * length,
                     std::min(grid.h(), grid.width(1)) * length, grid.width(1) * length,
                     grid.h() * length);
}

/// A case lets no character of XML into a species' name.
std::string xdmf_attribute(const Grid& grid, std::string_view name, std::int64_t steps,
                           std::string_view path) {
  return fmt::format(R"(    <Attribute Name="{}" AttributeType="Scalar" Center="Cell">
     <DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions="1 {} {}">{}:/{}</DataItem>
    </Attribute>
)",
                     name, grid.cells_y, grid.cells, snapshot_name(steps), path);
}

}  // namespace

std::string encode_snapshot_index(const Case& setup, const std::vector<SnapshotEntry>& series) {
  const Model& model = setup.model;
  if (!model.grid.is_plane()) {
    setup.settings.reject("grid.cells_y", "is missing, and only a plane has an XDMF index");
  }
  std::string text = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
 <Domain>
  <Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
)";
  const std::string mesh = xdmf_mesh(setup);
  const Unknowns unknowns(model);
  for (const auto [steps, time] : series) {
    text += "   <Grid Name=\"plane\" GridType=\"Uniform\">\n";
    text += fmt::format("    <Time Value=\"{}\"/>\n{}", time * setup.units.time, mesh);
    const std::string meshes = fmt::format("data/{}/meshes/", steps);
    for (const Unknown& unknown : unknowns) {
      text += xdmf_attribute(
          model.grid, unknown.name, steps,
          is_staggered(unknown) ? centred_path(unknown) : meshes + mesh_path(model, unknown));
    }
    if (model.electrostatic) {
      text += xdmf_attribute(model.grid, "phi", steps, meshes + "phi");
    }
    text += "   </Grid>\n";
  }
  return text + "  </Grid>\n </Domain>\n</Xdmf>\n";
}

}  // namespace apem
