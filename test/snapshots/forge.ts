import { crc32 } from 'node:zlib';

/** A snapshot written from the manual's table alone, with right checksums around any header. */
export function forge(header, arrays = [], version = 1) {
  const word = (value) => Buffer.from(Uint32Array.of(value).buffer);
  const sealed = (...parts) => Buffer.concat([...parts, word(crc32(Buffer.concat(parts)))]);
  const text = Buffer.from(typeof header === 'string' ? header : JSON.stringify(header));
  const signature = Buffer.from('8957534e0d0a1a0a', 'hex');
  const padded = arrays.flatMap((array) => [
    Buffer.from(array.buffer),
    Buffer.alloc(array.byteLength % 8),
  ]);
  return sealed(sealed(signature, word(version), word(text.length), text), ...padded);
}

export const pairsHeader = (spec = {}, length = 1, structure = 'SlabHash') => ({
  structure,
  spec,
  columns: ['keys', 'values'].map((name) => ({ name, type: 'u32', length })),
});

export const onePair = (spec, structure?) =>
  forge(pairsHeader(spec, 1, structure), [Uint32Array.of(7), Uint32Array.of(8)]);
