#include "storage/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <array>
#include <atomic>

namespace apem::hdf5 {
namespace {

template <class Result>
Result checked(Result result, std::string_view what) {
  if (result < 0) {
    throw Error(fmt::format("HDF5 failed on {}", what));
  }
  return result;
}

Id in_memory() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // Failures are thrown, not printed.
  Id access(H5Pcreate(H5P_FILE_ACCESS), "the file");
  checked(H5Pset_fapl_core(*access, std::size_t{1} << 20U, false), "the file");
  return access;
}

/// HDF5 tells files in memory apart by name, and wants no such file on the disk.
std::string unused_name() {
  static std::atomic<std::int64_t> count = 0;
  return fmt::format("/dev/null/{}", ++count);
}

Id making_parents() {
  Id links(H5Pcreate(H5P_LINK_CREATE), "a link");
  checked(H5Pset_create_intermediate_group(*links, 1), "a link");
  return links;
}

Id scalar() { return {H5Screate(H5S_SCALAR), "a shape"}; }

Id row_of(hsize_t count) { return {H5Screate_simple(1, &count, nullptr), "a shape"}; }

/// The slowest axis first.
std::vector<hsize_t> sizes_of(const Field& field) {
  const auto size = static_cast<hsize_t>(field.size());
  return field.stride() == 0 ? std::vector{size}
                             : std::vector{static_cast<hsize_t>(field.rows()), size};
}

/// Of fixed length, as openPMD asks.
Id text_type(const std::string& text) {
  Id type(H5Tcopy(H5T_C_S1), "a text");
  checked(H5Tset_size(*type, text.size() + 1), "a text");
  return type;
}

void write(const Id& node, const std::string& name, hid_t type, const Id& shape, const void* data) {
  const Id attribute(H5Acreate2(*node, name.c_str(), type, *shape, H5P_DEFAULT, H5P_DEFAULT), name);
  checked(H5Awrite(*attribute, type, data), name);
}

/// The attribute's values as `type`, which is `per_value` Ts wide.
template <class T>
std::vector<T> read(const Id& attribute, const std::string& name, hid_t type,
                    std::size_t per_value = 1) {
  const Id shape(H5Aget_space(*attribute), name);
  const hssize_t count = H5Sget_simple_extent_npoints(*shape);
  checked(count - 1, name);
  std::vector<T> values(static_cast<std::size_t>(count) * per_value);
  checked(H5Aread(*attribute, type, values.data()), name);
  return values;
}

Id open_attribute(const Id& node, const std::string& name) {
  return {H5Aopen(*node, name.c_str(), H5P_DEFAULT), name};
}

}  // namespace

Id::Id(std::int64_t value, std::string_view what) : value_(checked(value, what)) {}

Id::~Id() {
  if (value_ >= 0) {
    H5Idec_ref(value_);
  }
}

Node Node::new_file() {
  return Node(
      {H5Fcreate(unused_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *in_memory()), "the file"});
}

Node Node::open_file(std::string_view bytes) {
  const Id access = in_memory();
  // HDF5 copies the image, and only its signature lacks the const.
  checked(H5Pset_file_image(*access, const_cast<char*>(bytes.data()), bytes.size()), "the file");
  return Node({H5Fopen(unused_name().c_str(), H5F_ACC_RDONLY, *access), "the file"});
}

std::string Node::bytes() const {
  checked(H5Fflush(*id_, H5F_SCOPE_GLOBAL), "the file");
  const auto size = checked(H5Fget_file_image(*id_, nullptr, 0), "the file");
  std::string image(static_cast<std::size_t>(size), '\0');
  checked(H5Fget_file_image(*id_, image.data(), image.size()), "the file");
  return image;
}

Node Node::add_group(const std::string& path) {
  return Node({H5Gcreate2(*id_, path.c_str(), *making_parents(), H5P_DEFAULT, H5P_DEFAULT), path});
}

Node Node::add_values(const std::string& path, const Id& shape, const double* values) {
  Id array(H5Dcreate2(*id_, path.c_str(), H5T_IEEE_F64LE, *shape, *making_parents(), H5P_DEFAULT,
                      H5P_DEFAULT),
           path);
  checked(H5Dwrite(*array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), path);
  return Node(std::move(array));
}

Node Node::add_array(const std::string& path, std::span<const double> values) {
  return add_values(path, row_of(values.size()), values.data());
}

Node Node::add_field(const std::string& path, const Field& field, double scale) {
  std::vector<double> values = field.flattened();
  for (double& value : values) {
    value *= scale;
  }
  const std::vector<hsize_t> sizes = sizes_of(field);
  return add_values(
      path, {H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr), "a shape"},
      values.data());
}

Node Node::child(const std::string& path) const {
  return Node({H5Oopen(*id_, path.c_str(), H5P_DEFAULT), path});
}

std::string Node::first_name() const {
  std::array<char, 256> name{};
  checked(H5Lget_name_by_idx(*id_, ".", H5_INDEX_NAME, H5_ITER_INC, 0, name.data(), name.size(),
                             H5P_DEFAULT),
          "an empty group");
  return name.data();
}

void Node::read_array(const std::string& path, std::span<double> values) const {
  const Node array = child(path);
  const Id shape(H5Dget_space(*array.id_), path);
  if (const hssize_t count = H5Sget_simple_extent_npoints(*shape); count != std::ssize(values)) {
    throw Error(fmt::format("{} has {} values, not {}", path, count, values.size()));
  }
  checked(H5Dread(*array.id_, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()),
          path);
}

void Node::read_field(const std::string& path, Field& field) const {
  const Id shape(H5Dget_space(*child(path).id_), path);
  std::vector<hsize_t> found(
      static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(*shape), path)));
  checked(H5Sget_simple_extent_dims(*shape, found.data(), nullptr), path);
  if (const std::vector<hsize_t> wanted = sizes_of(field); found != wanted) {
    throw Error(fmt::format("{} has {} values, not {}", path,
                            fmt::join(found.rbegin(), found.rend(), " × "),
                            fmt::join(wanted.rbegin(), wanted.rend(), " × ")));
  }
  field.assign(array(path));
}

std::vector<double> Node::array(const std::string& path) const {
  const Id shape(H5Dget_space(*child(path).id_), path);
  std::vector<double> values(
      static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(*shape), path)));
  read_array(path, values);
  return values;
}

Node& Node::set_number(const std::string& attribute, double value) {
  write(id_, attribute, H5T_NATIVE_DOUBLE, scalar(), &value);
  return *this;
}

Node& Node::set_numbers(const std::string& attribute, const std::vector<double>& values) {
  write(id_, attribute, H5T_NATIVE_DOUBLE, row_of(values.size()), values.data());
  return *this;
}

Node& Node::set_integer(const std::string& attribute, std::int64_t value) {
  write(id_, attribute, H5T_NATIVE_INT64, scalar(), &value);
  return *this;
}

Node& Node::set_unsigned(const std::string& attribute, std::uint32_t value) {
  write(id_, attribute, H5T_NATIVE_UINT32, scalar(), &value);
  return *this;
}

Node& Node::set_text(const std::string& attribute, const std::string& text) {
  write(id_, attribute, *text_type(text), scalar(), text.c_str());
  return *this;
}

Node& Node::set_letters(const std::string& attribute, std::string_view letters) {
  std::string texts;
  for (const char letter : letters) {
    texts += {letter, '\0'};
  }
  write(id_, attribute, *text_type("x"), row_of(letters.size()), texts.data());
  return *this;
}

bool Node::has(const std::string& attribute) const {
  return H5Aexists(*id_, attribute.c_str()) > 0;
}

double Node::number(const std::string& attribute) const { return numbers(attribute).front(); }

std::vector<double> Node::numbers(const std::string& attribute) const {
  return read<double>(open_attribute(id_, attribute), attribute, H5T_NATIVE_DOUBLE);
}

std::int64_t Node::integer(const std::string& attribute) const {
  return read<std::int64_t>(open_attribute(id_, attribute), attribute, H5T_NATIVE_INT64).front();
}

std::string Node::text(const std::string& attribute) const {
  const Id opened = open_attribute(id_, attribute);
  const Id type(H5Aget_type(*opened), attribute);
  std::vector<char> letters = read<char>(opened, attribute, *type, H5Tget_size(*type));
  letters.push_back('\0');
  return letters.data();
}

}  // namespace apem::hdf5
