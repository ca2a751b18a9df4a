// What the string-search peers share: each thread takes an equal share of the starts.
#pragma once

#include "peer.h"

namespace peer {

using Offsets = std::vector<uint32_t>;

// search(thread, begin, end, found) appends the matches that start in [begin, end). The lists are
// mapped before the clock starts, and joined into the array "offsets" after it stops.
template <class Search>
double timeSearch(Request& request, size_t threads, size_t starts, size_t expected, Search search) {
  struct alignas(128) List {
    Offsets offsets;
  };
  std::vector<List> lists(threads);
  for (List& list : lists) {
    list.offsets.resize(expected);
    list.offsets.clear();
  }
  const double seconds = timeShares(threads, threads, [&](size_t thread, size_t) {
    search(thread, starts * thread / threads, starts * (thread + 1) / threads, lists[thread].offsets);
  });
  Offsets all;
  for (const List& list : lists) all.insert(all.end(), list.offsets.begin(), list.offsets.end());
  std::sort(all.begin(), all.end());
  std::copy(all.begin(), all.end(), request.output<uint32_t>("offsets", all.size()).data);
  return seconds;
}

// For a library whose find(text, length, pattern, length) gives the first match or null.
template <class Find>
double findRepeatedly(Request& request, Find find) {
  const auto text = request.nextArray<char>();
  const auto pattern = request.nextArray<char>();
  const auto expected = request.next<size_t>();
  const auto threads = request.next<size_t>();
  const auto search = [&](size_t, size_t begin, size_t end, Offsets& found) {
    const char* const stop = text.data + end + pattern.size - 1;
    for (const char* at = text.data + begin;; at++) {
      at = static_cast<const char*>(find(at, size_t(stop - at), pattern.data, pattern.size));
      if (!at) return;
      found.push_back(uint32_t(at - text.data));
    }
  };
  return timeSearch(request, threads, text.size - pattern.size + 1, expected, search);
}

}  // namespace peer
