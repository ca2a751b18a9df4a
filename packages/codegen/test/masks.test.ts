import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf, kernelSource } from './support/compile.js';

const ROWS = Array.from({ length: 16 }, (_, row) => row);

/** Holds more masks across calls than there are registers, over a stack that is all ones. */
const PROGRAM = `
extern "C" int printf(const char*, ...);
WS_APART void dirty() {
  volatile u32 words[4096];
  for (auto& word : words) word = ~0u;
}
WS_APART void compareRows(const u32* words, u32* masks) {
  ${ROWS.map((i) => `const u32 mask${i} = ws::compareLanes<ws::kLess, 16>(words, ${i}); printf(" ");`).join('\n')}
  ${ROWS.map((i) => `masks[${i}] = mask${i}; printf(" ");`).join('\n')}
}
int main() {
  u32 words[] = {${ROWS.join()}}, masks[16];
  dirty();
  compareRows(words, masks);
  for (u32 mask : masks) printf("%u ", mask);
}`;

// GCC 12 can spill 16 bits of an AVX-512 mask and reload 32.
test.runIf(process.arch === 'x64').for(['-Og', '-O3'])(
  'a comparison’s mask survives being spilled, at %s',
  (level) => {
    const { source } = kernelSource('histogram', { BITS: 4 })('cpu').module;
    const cwd = folderOf({ 'program.cpp': source + PROGRAM });
    const program = join(cwd, 'program');
    // Not CXX, which in tests overrides the level.
    execFileSync('c++', ['-std=c++17', '-march=native', level, 'program.cpp', '-o', program], {
      cwd,
    });
    const masks = execFileSync(program, { encoding: 'utf8' }).trim().split(' ').map(Number);
    expect(masks).toEqual(ROWS.map((row) => 2 ** row - 1));
  },
);
