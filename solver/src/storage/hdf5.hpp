#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem::hdf5 {

/// Of a file to read: a billion cells of one fluid.
constexpr std::size_t max_file_mebibytes = std::size_t{1} << 16U;

/// The cause alone: the caller knows the file.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Owns an HDF5 identifier of any kind.
class Id {
 public:
  /// Throws an Error about `what` if the call that gave `value` failed.
  Id(std::int64_t value, std::string_view what);
  Id(Id&& other) noexcept : value_(std::exchange(other.value_, -1)) {}
  Id& operator=(Id&&) = delete;
  ~Id();

  std::int64_t operator*() const { return value_; }

 private:
  std::int64_t value_;
};

/// A file, group or data set. Files live in memory, so the library never meets a full disk or a
/// file lock, and a caller can check the bytes before the library sees them.
class Node {
 public:
  static Node new_file();
  static Node open_file(std::string_view bytes);
  /// Of a file.
  [[nodiscard]] std::string bytes() const;

  /// These create any missing groups on the way.
  Node add_group(const std::string& path);
  Node add_array(const std::string& path, std::span<const double> values);
  /// A line as an array, and a plane as one of rows.
  Node add_field(const std::string& path, const Field& field, double scale = 1);

  [[nodiscard]] Node child(const std::string& path) const;
  /// The name of a group's first member.
  [[nodiscard]] std::string first_name() const;
  /// The data set must have exactly this many values.
  void read_array(const std::string& path, std::span<double> values) const;
  /// The data set must have the field's shape.
  void read_field(const std::string& path, Field& field) const;
  [[nodiscard]] std::vector<double> array(const std::string& path) const;

  Node& set_number(const std::string& attribute, double value);
  Node& set_numbers(const std::string& attribute, const std::vector<double>& values);
  Node& set_integer(const std::string& attribute, std::int64_t value);
  Node& set_unsigned(const std::string& attribute, std::uint32_t value);
  Node& set_text(const std::string& attribute, const std::string& text);
  /// A list of texts, each of one letter.
  Node& set_letters(const std::string& attribute, std::string_view letters);

  [[nodiscard]] bool has(const std::string& attribute) const;
  [[nodiscard]] double number(const std::string& attribute) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& attribute) const;
  [[nodiscard]] std::int64_t integer(const std::string& attribute) const;
  [[nodiscard]] std::string text(const std::string& attribute) const;

 private:
  explicit Node(Id id) : id_(std::move(id)) {}

  Node add_values(const std::string& path, const Id& shape, const double* values);

  Id id_;
};

}  // namespace apem::hdf5
