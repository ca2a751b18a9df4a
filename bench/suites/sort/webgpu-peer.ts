import { fork } from 'node:child_process';
import type { Contender, Sample } from '../../harness/suite.js';

export type SortWork = 'keys' | 'pairs' | 'argsort';

const TIMEOUT_SECONDS = 120;
/** The runtime gives Dawn this where there is no GPU, so the peer gets it too. */
const SOFTWARE_FLAG = 'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension';

/** In a child process, as it needs a browser's globals, and a sort that spins can hang its device. */
export function playCanvas(work: SortWork, bits: number, software: boolean): Contender {
  const args = [work, `${bits}`, ...(software ? [SOFTWARE_FLAG] : [])];
  return {
    // Its sort always moves a value with each key.
    name: work === 'keys' ? 'playcanvas, with indices' : 'playcanvas',
    async prepare(scope) {
      const child = fork(new URL('webgpu-playcanvas.ts', import.meta.url), args, {
        execArgv: ['--import', 'tsx'],
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      });
      scope.own({ dispose: () => child.kill('SIGKILL') });
      const ended = new Promise<{ error: string }>((resolve) => {
        child.on('error', ({ message }) => resolve({ error: message }));
        child.on('exit', (code, signal) => resolve({ error: `ended (${signal ?? code})` }));
      });

      async function trial(): Promise<Sample> {
        let timer: NodeJS.Timeout | undefined;
        const answered = new Promise<Sample | { error: string }>((resolve) => {
          const error = `no answer in ${TIMEOUT_SECONDS} s`;
          timer = setTimeout(() => resolve({ error }), TIMEOUT_SECONDS * 1000);
          child.once('message', resolve);
          child.send('sort');
        });
        const answer = await Promise.race([answered, ended]);
        clearTimeout(timer);
        if ('error' in answer) throw new Error(answer.error);
        return answer;
      }
      // So that its start-up overlaps nobody's timing.
      await trial();
      return trial;
    },
  };
}
