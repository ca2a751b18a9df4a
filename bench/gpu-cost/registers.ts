import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generate } from '@warpsmith/codegen';
import { findNvcc } from '@warpsmith/conformance/nvcc';

export const ARCHITECTURES = ['sm_75', 'sm_90'];

/** What ptxas reports for each entry point of a structure's default spec, for each architecture. */
export async function registersOf(structure: string): Promise<Record<string, number[]>> {
  const nvcc = findNvcc();
  if (!nvcc) throw new Error('gpu-cost needs nvcc; `npm test` installs one');
  const out = mkdtempSync(join(tmpdir(), 'warpsmith-gpu-cost-'));
  const registers: Record<string, number[]> = {};
  try {
    const { files } = await generate({ structure, targets: ['cuda'] }, { out });
    for (const architecture of ARCHITECTURES) {
      for (const file of files.filter((name) => name.endsWith('.cu'))) {
        const args = ['-cubin', `-arch=${architecture}`, '-Xptxas', '-v', file, '-o', 'out.cubin'];
        const run = spawnSync(nvcc.path, args, { cwd: out, env: nvcc.env, encoding: 'utf8' });
        if (run.status !== 0) throw new Error(`nvcc failed on ${file}:\n${run.stderr}`);
        for (const [, kernel, used] of run.stderr.matchAll(
          /entry function '(\w+)'[^]*?Used (\d+) reg/g,
        )) {
          (registers[kernel] ??= []).push(Number(used));
        }
      }
    }
  } finally {
    rmSync(out, { recursive: true });
  }
  return registers;
}
