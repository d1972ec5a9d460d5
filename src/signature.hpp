// Symbolic digests and signatures. Each keeps what it stands for, and shows it to nobody: there are no
// collisions, and no signature without its signer.
#pragma once

#include <mtcheck/src/reflect/bytes.hpp>

namespace mtcheck {

// A default one is the digest of nothing.
template <class T>
class Digest {
 public:
  Digest() = default;
  explicit Digest(const T& value) : content_(detail::to_bytes(value)) {}
  auto operator<=>(const Digest&) const = default;

 private:
  friend detail::Seal;
  detail::Bytes content_;
};

// A default one is nobody's, and verifies nothing.
template <class T>
class Signature {
 public:
  auto operator<=>(const Signature&) const = default;

  [[nodiscard]] ProcessId signer() const { return signer_; }
  [[nodiscard]] bool verify(ProcessId signer, const T& statement) const {
    return signer == signer_ && signer != detail::no_signer && content_ == detail::to_bytes(statement);
  }

 private:
  friend detail::Seal;
  ProcessId signer_ = detail::no_signer;
  detail::Bytes content_;
};

namespace detail {

template <class T>
Signature<T> signature_of(ProcessId signer, const T& statement) {
  Signature<T> signature;
  Seal::signer(signature) = signer;
  Seal::content(signature) = to_bytes(statement);
  return signature;
}

}  // namespace detail
}  // namespace mtcheck

template <class T>
struct std::hash<mtcheck::Digest<T>> {
  std::size_t operator()(const mtcheck::Digest<T>& digest) const noexcept {
    return std::hash<std::string>()(mtcheck::detail::Seal::content(digest));
  }
};
