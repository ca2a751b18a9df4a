const TABLE = /* @__PURE__ */ Int32Array.from({ length: 256 }, (_, byte) => {
  let bits = byte;
  for (let step = 0; step < 8; step++) bits = (bits >>> 1) ^ (bits & 1 ? 0xedb88320 : 0);
  return bits;
});

/** zlib's CRC-32, for where there is no zlib. `crc` is that of the bytes before these. */
export function crc32(bytes: Uint8Array, crc: number): number {
  let bits = ~crc;
  for (let i = 0; i < bytes.length; i++) bits = (bits >>> 8) ^ TABLE[(bits ^ bytes[i]) & 255];
  return ~bits >>> 0;
}
