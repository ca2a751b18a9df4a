const MAX_ROUNDS = 9;
const BUDGET_MS = 3000;

/**
 * The median seconds of each job, over interleaved rounds. The first round is left out: it pays
 * for compiling kernels and JavaScript. Slow jobs get fewer rounds.
 */
export async function race(jobs: readonly (() => unknown)[]): Promise<number[]> {
  for (const job of jobs) await job();

  const times = jobs.map((): number[] => []);
  const deadline = performance.now() + BUDGET_MS;
  for (let round = 0; round < MAX_ROUNDS && performance.now() < deadline; round++) {
    for (const [i, job] of jobs.entries()) {
      const start = performance.now();
      await job();
      times[i].push((performance.now() - start) / 1000);
    }
  }
  return times.map((seconds) => seconds.sort((a, b) => a - b)[seconds.length >> 1]);
}
