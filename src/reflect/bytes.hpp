// The canonical encoding of a reflected value. Two values are equal exactly when their bytes are, so it is
// also their equality and their hash. It is never saved to a file.
#pragma once

#include <mtcheck/src/reflect/shapes.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

using Bytes = std::string;

// Seven bits to a byte, low ones first. Returns the last digit.
[[gnu::noinline]] inline std::uint64_t put_low_digits(std::uint64_t number, Bytes& out) {
  for (; number >= 0x80; number >>= 7U) out.push_back(static_cast<char>(number | 0x80U));
  return number;
}

inline void put_unsigned(std::uint64_t number, Bytes& out) {
  if (number >= 0x80) number = put_low_digits(number, out);
  out.push_back(static_cast<char>(number));
}

// A number that fits in 64 bits has the same bytes at either width.
template <std::same_as<Uint128> Wide>
void put_unsigned(Wide number, Bytes& out) {
  for (; number >= 0x80; number >>= 7U) out.push_back(static_cast<char>(number | 0x80U));
  out.push_back(static_cast<char>(number));
}

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class Unsigned = std::uint64_t>
  [[gnu::always_inline]] Unsigned take_unsigned() {
    if (rest_.empty() || static_cast<unsigned char>(rest_.front()) >= 0x80) return take_digits<Unsigned>();
    const auto number = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    return number;
  }
  std::string_view take(std::size_t count) {
    if (count > rest_.size()) fail();
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  template <class Unsigned>
  [[gnu::noinline]] Unsigned take_digits() {
    Unsigned number = 0;
    for (unsigned shift = 0; shift < 8 * sizeof(Unsigned) && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      number |= Unsigned{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    fail();
  }

  // Protocol code can cause this by delivering a Value that it made up.
  [[noreturn]] static void fail() { throw std::invalid_argument("a value that nobody sent cannot be read"); }
  std::string_view rest_;
};

template <class T>
void encode(const T& item, Bytes& out) {
  if constexpr (std::same_as<T, ProcessId>) {
    put_unsigned(item.index, out);
  } else if constexpr (std::same_as<T, Amount> || std::same_as<T, SeqNo>) {
    encode(item.value, out);
  } else if constexpr (std::same_as<T, ProcessSet>) {
    put_unsigned(item.bits(), out);
  } else if constexpr (std::same_as<T, Value>) {
    encode(item.bytes, out);
  } else if constexpr (is_a<T, Signature> || is_a<T, Digest>) {
    if constexpr (is_a<T, Signature>) encode(Seal::signer(item), out);
    encode(Seal::content(item), out);
  } else if constexpr (std::same_as<T, std::string>) {
    put_unsigned(item.size(), out);
    out += item;
  } else if constexpr (SignedInteger<T>) {
    const auto wide =
        static_cast<UnsignedFor<T>>(item);  // NOLINT(bugprone-signed-char-misuse): extends the sign
    put_unsigned(item < 0 ? ~(wide << 1U) : wide << 1U, out);  // zigzag keeps small negatives short
  } else if constexpr (Integer<T>) {
    put_unsigned(static_cast<UnsignedFor<T>>(item), out);
  } else if constexpr (Record<T>) {
    if constexpr (HanaStruct<T>) refuse_undeclared_fields<T>();
    for_each_field(item, [&](const char*, const auto& field) { encode(field, out); });
  } else if constexpr (is_a<T, std::optional>) {
    encode(item.has_value(), out);
    if (item) encode(*item, out);
  } else if constexpr (is_a<T, std::variant>) {
    put_unsigned(item.index(), out);
    std::visit([&](const auto& alternative) { encode(alternative, out); }, item);
  } else if constexpr (TupleLike<T>) {
    std::apply([&](const auto&... parts) { (encode(parts, out), ...); }, item);
  } else if constexpr (is_a<T, PerProcess>) {
    put_unsigned(item.size(), out);
    for (const auto& element : item) encode(element, out);
  } else if constexpr (Container<T>) {
    static_assert(adds_no_member<T>(),
                  "mtcheck: a member of a class derived from a container would be lost; make the container "
                  "and the member fields of a Hana struct");
    static_assert(has_stateless_policies<T>(),
                  "mtcheck: the state of a container's comparator, hasher or allocator would be lost; use "
                  "an empty class");
    put_unsigned(static_cast<std::uint64_t>(std::ranges::distance(storage(item))), out);
    if constexpr (Unordered<T>) {
      std::vector<Bytes> elements;
      for (const auto& element : storage(item)) encode(element, elements.emplace_back());
      std::sort(elements.begin(), elements.end());
      for (const Bytes& element : elements) out += element;
    } else {
      for (const auto& element : storage(item)) encode(element, out);
    }
  } else {
    static_assert(never<T>,
                  "mtcheck: a field must be an integer, an enum, a vocabulary type, a Hana struct, or a "
                  "standard container, tuple, optional or variant of these");
  }
}

// Overwrites `item`, and keeps the memory that it holds where it can.
template <class T>
void decode(T& item, ByteReader& in) {
  if constexpr (std::same_as<T, ProcessId>) {
    decode(item.index, in);
  } else if constexpr (std::same_as<T, Amount> || std::same_as<T, SeqNo>) {
    decode(item.value, in);
  } else if constexpr (std::same_as<T, ProcessSet>) {
    item = ProcessSet::from_bits(in.take_unsigned());
  } else if constexpr (std::same_as<T, Value>) {
    decode(item.bytes, in);
  } else if constexpr (is_a<T, Signature> || is_a<T, Digest>) {
    if constexpr (is_a<T, Signature>) decode(Seal::signer(item), in);
    decode(Seal::content(item), in);
  } else if constexpr (std::same_as<T, std::string>) {
    if (const std::string_view text = in.take(in.take_unsigned()); item != text) item.assign(text);
  } else if constexpr (SignedInteger<T>) {
    const auto zigzag = in.take_unsigned<UnsignedFor<T>>();
    item = static_cast<T>((zigzag & 1U) != 0 ? ~(zigzag >> 1U) : zigzag >> 1U);
  } else if constexpr (Integer<T>) {
    item = static_cast<T>(in.take_unsigned<UnsignedFor<T>>());
  } else if constexpr (Record<T>) {
    for_each_field(item, [&](const char*, auto& field) { decode(field, in); });
  } else if constexpr (is_a<T, std::optional>) {
    item.reset();
    if (in.take_unsigned() != 0) decode(item.emplace(), in);
  } else if constexpr (is_a<T, std::variant>) {
    select_alternative(item, in.take_unsigned());
    std::visit([&](auto& alternative) { decode(alternative, in); }, item);
  } else if constexpr (TupleLike<T>) {
    std::apply([&](auto&... parts) { (decode(parts, in), ...); }, item);
  } else if constexpr (is_a<T, PerProcess>) {
    item.resize(in.take_unsigned());
    for (auto& element : item) decode(element, in);
  } else if constexpr (is_a<T, std::vector> && !std::same_as<T, std::vector<bool>>) {
    const std::uint64_t size = in.take_unsigned();
    while (item.size() > size) item.pop_back();
    for (std::size_t i = 0; i < size; ++i) decode(i < item.size() ? item[i] : item.emplace_back(), in);
  } else if constexpr (Container<T>) {
    remove_all(item);
    for (std::uint64_t left = in.take_unsigned(); left > 0; --left) {
      Element<T> element{};
      decode(element, in);
      append(item, std::move(element));
    }
  }
}

template <class T>
Bytes to_bytes(const T& item) {
  Bytes out;
  encode(item, out);
  return out;
}

template <class T>
T from_bytes(std::string_view bytes) {
  T item{};
  ByteReader in(bytes);
  decode(item, in);
  return item;
}

}  // namespace mtcheck::detail
