// Flat buffers of 64-bit integers, to and from Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <vector>

#include "program/reader.hpp"

namespace kcsat {

using Buffer = nanobind::ndarray<const Value, nanobind::ndim<1>, nanobind::c_contig>;

inline Span span_of(const Buffer& buffer) { return {buffer.data(), buffer.size()}; }

inline nanobind::bytes bytes_of(const std::vector<Value>& values) {
    return nanobind::bytes(values.data(), values.size() * sizeof(Value));
}

}  // namespace kcsat
