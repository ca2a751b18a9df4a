// FIPS 180-4, written out so that the core links against nothing but the system's libraries.
#include "sha256.h"

#include <array>
#include <cstdint>

namespace warpsmith {
namespace {

using State = std::array<uint32_t, 8>;

constexpr size_t block_bytes = 64;

constexpr State initial_state = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};

constexpr uint32_t round_constants[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

uint32_t rotate(uint32_t x, int bits) { return x >> bits | x << (32 - bits); }

void compress(State& state, const char* block) {
  uint32_t w[64] = {};
  for (size_t i = 0; i < block_bytes; i++) w[i / 4] = w[i / 4] << 8 | uint8_t(block[i]);
  for (int i = 16; i < 64; i++) {
    const uint32_t s0 = rotate(w[i - 15], 7) ^ rotate(w[i - 15], 18) ^ w[i - 15] >> 3;
    const uint32_t s1 = rotate(w[i - 2], 17) ^ rotate(w[i - 2], 19) ^ w[i - 2] >> 10;
    w[i] = w[i - 16] + s0 + w[i - 7] + s1;
  }
  State next = state;
  for (int i = 0; i < 64; i++) {
    const auto [a, b, c, d, e, f, g, h] = next;
    const uint32_t choice = (e & f) ^ (~e & g);
    const uint32_t majority = (a & b) ^ (a & c) ^ (b & c);
    const uint32_t t1 =
        h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + round_constants[i] + w[i];
    const uint32_t t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
    next = {t1 + t2, a, b, c, d + t1, e, f, g};
  }
  for (size_t i = 0; i < state.size(); i++) state[i] += next[i];
}

}  // namespace

std::string sha256_hex(std::string_view data) {
  State state = initial_state;
  const size_t whole = data.size() - data.size() % block_bytes;
  for (size_t i = 0; i < whole; i += block_bytes) compress(state, &data[i]);

  std::string tail(data.substr(whole));
  tail += char(0x80);
  while (tail.size() % block_bytes != block_bytes - 8) tail += char(0);
  for (int shift = 56; shift >= 0; shift -= 8) tail += char(uint64_t(data.size()) * 8 >> shift);
  for (size_t i = 0; i < tail.size(); i += block_bytes) compress(state, &tail[i]);

  std::string hex;
  for (uint32_t word : state) {
    for (int shift = 28; shift >= 0; shift -= 4) hex += "0123456789abcdef"[word >> shift & 15];
  }
  return hex;
}

}  // namespace warpsmith
