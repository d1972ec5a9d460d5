// The fields of encoded messages, and the values that were heard in each.
#pragma once

#include <mtcheck/src/reflect/schema.hpp>

#include <map>
#include <set>

namespace mtcheck::detail {

// A place in a type of message: the number of each part on the way to it. All elements of a container share
// one.
using Site = std::string;
inline Site below(const Site& site, std::size_t part) { return site + static_cast<char>(part); }

// Holds whole messages and their composite parts too, which a forgery may start from.
using Vocabulary = std::map<Site, std::set<Bytes>>;

struct MessagePart {
  const Schema& schema;
  const Site& site;
  std::string_view bytes;
  bool is_leaf;
};

// Visits parts before the whole. A long run of integers is one leaf, since it is a hash or a key.
void for_each_part(const Schema& schema, std::string_view message,
                   const std::function<void(const MessagePart&)>& visit);
std::vector<std::string_view> parts_of_record(const Schema& schema, std::string_view record);
// Reads past one value of the type, and returns its bytes.
std::string_view take_part(const Schema& schema, ByteReader& in);
void learn(const Schema& schema, std::string_view message, Vocabulary& vocabulary);
void learn(const Vocabulary& more, Vocabulary& vocabulary);

// Its alternative or its first enumerator, or else the name of its type.
std::string kind_of_message(const Schema& schema, std::string_view message);

// Whether the type has a field whose values cannot be listed from the bounds alone.
bool is_open(const Schema& schema);
bool has_container(const Schema& schema);
// One inside a digest, or inside what is signed, does not count: nobody can take it out.
bool has_signature(const Schema& schema);
// Whether it has a plain integer, a string or a digest.
bool has_plain_field(const Schema& schema);

// More elements than this, all integers, make a leaf.
inline constexpr std::size_t longest_list_of_integers = 15;

}  // namespace mtcheck::detail
