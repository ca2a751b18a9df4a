import { stat } from 'node:fs/promises';
import { SingleBar } from 'cli-progress';

const QUIET_MS = 1000;

/** A bar on a terminal, which appears only once the work has taken a while. */
export class Progress {
  readonly #bar: SingleBar;
  readonly #showsAt: number;
  #bytes = 0;
  #shown = false;

  /** A pipe has no `total`, and gets a count alone. */
  constructor(
    private readonly total: number | undefined,
    stream: NodeJS.WritableStream = process.stderr,
    quietMs = QUIET_MS,
  ) {
    const format = total
      ? '{bar} {percentage}% | {megabytes} MB | {eta_formatted} left'
      : '{megabytes} MB';
    this.#bar = new SingleBar({ stream, format, clearOnComplete: true, linewrap: true });
    this.#showsAt = performance.now() + quietMs;
  }

  advance(bytes: number): void {
    this.#bytes += bytes;
    if (performance.now() < this.#showsAt) return;
    const payload = { megabytes: Math.round(this.#bytes / 1e6) };
    if (this.#shown) this.#bar.update(this.#bytes, payload);
    else this.#bar.start(this.total || Infinity, this.#bytes, payload);
    this.#shown = true;
  }

  /** Clears the line for other output, until the next advance. */
  hide(): void {
    this.#bar.stop();
    this.#shown = false;
  }
}

/** For a file, or with `-` standard input. */
export async function progressOf(path: string): Promise<Progress> {
  return new Progress(path === '-' ? undefined : (await stat(path)).size);
}
