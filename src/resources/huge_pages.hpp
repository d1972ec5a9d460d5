#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <iterator>
#include <memory>

namespace mtcheck::detail {

inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

// Only advice, and only for memory that is still untouched: a system without huge pages refuses it.
inline void prefer_huge_pages(void* start, std::size_t bytes) {
  if (std::align(huge_page, huge_page, start, bytes))
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
}

// As reserve(). Faulting a long history in 4 KiB at a time costs as much as judging it.
template <class Buffer>
void reserve_in_huge_pages(Buffer& buffer, std::size_t items) {
  const std::size_t bytes = items * sizeof(buffer[0]);
  if (items <= buffer.capacity() || bytes < 2 * huge_page) return buffer.reserve(items);
  Buffer larger;
  larger.reserve(items);
  prefer_huge_pages(larger.data(), bytes);
  larger.insert(larger.end(), std::make_move_iterator(buffer.begin()), std::make_move_iterator(buffer.end()));
  buffer.swap(larger);
}

}  // namespace mtcheck::detail
