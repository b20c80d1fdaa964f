#pragma once

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <vector>

#include "apem/stability/characteristic.hpp"

namespace apem::stability {

/// |q| − 1 can be 1e-30 of q − 1, and a double root halves the digits.
using Precise = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<100>,
                                              boost::multiprecision::et_off>;

template <class Real>
struct Complex {
  Real re;
  Real im;
};

template <class Real>
using Rows = std::vector<std::vector<Real>>;

/// Of a matrix of up to six rows, zero below its subdiagonal.
template <class Real>
std::vector<Complex<Real>> eigenvalues(const Rows<Real>& rows);

/// The finite roots of Σ coefficients[k] zᵏ, each to the precision of Real whatever their spread.
/// Real is Precise or long double.
template <class Real>
std::vector<Complex<Real>> polynomial_roots(std::vector<Real> coefficients);

/// The roots q of a polynomial of this degree, from its finite roots in z = q − 1.
Roots roots_about_one(std::vector<Complex<Precise>> z, int degree);

}  // namespace apem::stability
