#include "apem/solver/field.hpp"

#include <algorithm>
#include <stdexcept>

namespace apem {

// One more row than the ghosts, so that any field of a plane has room for its upper faces.
Field::Field(Shape shape)
    : shape_(shape),
      storage_(static_cast<std::size_t>(lead() + (rows() + ghosts) * stride() +
                                        std::max(size(), stride()) + back_margin)),
      origin_(storage_.data() + lead()) {}

Field::Field(const Field& other)
    : shape_(other.shape_), storage_(other.storage_), origin_(storage_.data() + lead()) {}

Field& Field::operator=(const Field& other) {
  if (this != &other) {
    shape_ = other.shape_;
    storage_ = other.storage_;
    origin_ = storage_.data() + lead();
  }
  return *this;
}

std::vector<double> Field::flattened() const {
  std::vector<double> flat;
  flat.reserve(static_cast<std::size_t>(size() * rows()));
  for (Index j = 0; j < rows(); ++j) {
    flat.insert(flat.end(), row(j).begin(), row(j).end());
  }
  return flat;
}

void Field::assign(std::span<const double> flat) {
  if (std::ssize(flat) != size() * rows()) {
    throw std::length_error("a field was given another number of values than it has");
  }
  for (Index j = 0; j < rows(); ++j) {
    std::copy_n(flat.begin() + j * size(), size(), row(j).begin());
  }
}

void Field::fill(double value) { std::ranges::fill(storage_, value); }

Index Field::refuse_plane() {
  throw std::logic_error("Field::values is for a line; read a plane by its rows");
}

}  // namespace apem
