import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generate } from '@warpsmith/codegen';
import { findNvcc } from '@warpsmith/conformance/nvcc';

export const ARCHITECTURES = ['sm_75', 'sm_90'];

/** What ptxas reports for each architecture, on the modules of a structure's default spec that have these entry points. */
export async function registersOf(
  structure: string,
  kernels: readonly string[],
): Promise<Record<string, number[]>> {
  const nvcc = findNvcc();
  if (!nvcc) throw new Error('gpu-cost needs nvcc; `npm test` installs one');
  const out = mkdtempSync(join(tmpdir(), 'warpsmith-gpu-cost-'));
  const registers: Record<string, number[]> = {};
  try {
    const { files } = await generate({ structure, targets: ['cuda'] }, { out });
    const wanted = files.filter((name) => {
      const source = name.endsWith('.cu') ? readFileSync(join(out, name), 'utf8') : '';
      return kernels.some((kernel) => source.includes(`${kernel}(`));
    });
    for (const architecture of ARCHITECTURES) {
      for (const file of wanted) {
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
