// Hyperscan in block mode, on literals of one length. Compiling them is off the clock.
#include <hs/hs.h>

#include "search_peer.h"

namespace {

void check(hs_error_t status) {
  if (status != HS_SUCCESS) throw std::runtime_error("Hyperscan's status " + std::to_string(status));
}

struct Share {
  // Added to where a match ends in the share, this gives where it starts in the text.
  size_t toStart;
  peer::Offsets& found;
};

int onMatch(unsigned, unsigned long long, unsigned long long to, unsigned, void* context) {
  const Share& share = *static_cast<Share*>(context);
  share.found.push_back(uint32_t(share.toStart + to));
  return 0;
}

double find(peer::Request& request) {
  const auto text = request.nextArray<char>();
  const auto joined = request.nextArray<char>();
  const auto expected = request.next<size_t>();
  const auto threads = request.next<size_t>();
  const auto length = request.next<size_t>();

  const unsigned count = unsigned(joined.size / length);
  std::vector<const char*> patterns;
  std::vector<unsigned> ids, flags(count, 0);
  const std::vector<size_t> lengths(count, length);
  for (unsigned id = 0; id < count; id++) {
    patterns.push_back(joined.data + id * length);
    ids.push_back(id);
  }
  hs_database_t* database = nullptr;
  hs_compile_error_t* error = nullptr;
  check(hs_compile_lit_multi(patterns.data(), flags.data(), ids.data(), lengths.data(), count,
                             HS_MODE_BLOCK, nullptr, &database, &error));
  std::vector<hs_scratch_t*> scratches(threads, nullptr);
  for (hs_scratch_t*& scratch : scratches) check(hs_alloc_scratch(database, &scratch));

  const auto search = [&](size_t thread, size_t begin, size_t end, peer::Offsets& found) {
    Share share{begin - length, found};
    check(hs_scan(database, text.data + begin, unsigned(end - begin + length - 1), 0,
                  scratches[thread], onMatch, &share));
  };
  const double seconds = peer::timeSearch(request, threads, text.size - length + 1, expected, search);
  for (hs_scratch_t* scratch : scratches) hs_free_scratch(scratch);
  hs_free_database(database);
  return seconds;
}

}  // namespace

int main() { return peer::serve({{"find", find}}); }
