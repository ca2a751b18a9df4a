import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Scope } from '../../harness/scope.js';
import type { Contender, Sample } from '../../harness/suite.js';
import type { Dataset } from '../hash/data.js';

const PYTHON = fileURLToPath(new URL('../../../.tools/venv/bin/python', import.meta.url));
const SCRIPT = fileURLToPath(new URL('contenders.py', import.meta.url));

export interface Workload {
  /** Its keys must be u32, and its probe must find each key once. */
  dataset: () => Dataset;
  /** What Python widens every array to before the clock starts. */
  dtype: 'uint32' | 'int64';
  threads: number;
}

type Arrays = Record<string, NodeJS.ArrayBufferView>;

function writeArrays(arrays: Arrays, scope: Scope): string {
  const folder = mkdtempSync(join(tmpdir(), 'warpsmith-bench-'));
  scope.own({ dispose: () => rmSync(folder, { recursive: true }) });
  for (const [name, array] of Object.entries(arrays)) writeFileSync(join(folder, name), array);
  return folder;
}

export function inPython(name: string, id: string, workload: Workload): Contender {
  return withArraysInPython(name, id, workload.dtype, workload.threads, (scope) => {
    const { keys, values, probe } = scope.share(workload.dataset);
    return { keys, values, queries: probe.keys, answers: probe.values };
  });
}

/** One of `contenders.py`, in a process that stays alive so that rounds can interleave. */
export function withArraysInPython(
  name: string,
  id: string,
  dtype: Workload['dtype'],
  threads: number,
  arrays: (scope: Scope) => Arrays,
): Contender {
  return {
    name,
    async prepare(scope) {
      const folder = writeArrays(arrays(scope), scope);
      const child = spawn(PYTHON, [SCRIPT, id, folder, dtype, `${threads}`], {
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      const ended = new Promise<string>((resolve) => {
        child.on('error', (error) => resolve(error.message));
        child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      });
      // A write to a dead child fails too, but the read that follows it can say why.
      child.stdin.on('error', () => {});
      scope.own({
        dispose() {
          child.stdin.end();
          return ended;
        },
      });

      const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
      async function reply(): Promise<Sample> {
        const line = await lines.next();
        if (line.done) throw new Error(`Python ended (${await ended})`);
        const answer = JSON.parse(line.value) as Sample | { error: string };
        if ('error' in answer) throw new Error(answer.error);
        return answer;
      }
      await reply();
      return () => {
        child.stdin.write('\n');
        return reply();
      };
    },
  };
}
