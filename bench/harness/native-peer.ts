import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { bytesOf } from './check.js';
import { buildNative, type NativeProgram } from './native-build.js';

const NEWLINE = 10;

/** A C++ peer that stays alive between rounds. Make one call at a time. */
export class NativePeer {
  readonly #child: ChildProcessByStdio<Writable, Readable, null>;
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #ended: Promise<string>;
  readonly #sent = new Map<ArrayBufferView, string>();
  #unread: Buffer = Buffer.alloc(0);

  constructor(program: NativeProgram, args: (string | number)[] = []) {
    const child = spawn(buildNative(program), args.map(String), {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.#ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
    });
    // A write to a dead peer fails too, but the read that follows it can say why.
    child.stdin.on('error', () => {});
    this.#chunks = child.stdout[Symbol.asyncIterator]();
    this.#child = child;
  }

  /** Runs a command and returns its number. An array is sent once, so it must not change. */
  async call(command: string, ...args: (string | number | ArrayBufferView)[]): Promise<number> {
    const words = [command];
    for (const arg of args) words.push(typeof arg === 'object' ? await this.#send(arg) : `${arg}`);
    this.#child.stdin.write(`${words.join(' ')}\n`);
    return this.#reply();
  }

  /** Copies one of the peer's output arrays, which must have the size of `into`. */
  async read<T extends ArrayBufferView>(name: string, into: T): Promise<T> {
    await this.call('get', name, into.byteLength);
    const bytes = bytesOf(into);
    for (let filled = 0; filled < bytes.length;) {
      await this.#fill();
      const copied = this.#unread.copy(bytes, filled);
      this.#unread = this.#unread.subarray(copied);
      filled += copied;
    }
    return into;
  }

  async dispose(): Promise<void> {
    this.#child.kill();
    await this.#ended;
  }

  async #send(array: ArrayBufferView): Promise<string> {
    let name = this.#sent.get(array);
    if (name === undefined) {
      name = `input${this.#sent.size}`;
      this.#child.stdin.write(`put ${name} ${array.byteLength}\n`);
      this.#child.stdin.write(bytesOf(array));
      await this.#reply();
      this.#sent.set(array, name);
    }
    return name;
  }

  async #reply(): Promise<number> {
    let line = '';
    for (let end = -1; end < 0;) {
      await this.#fill();
      end = this.#unread.indexOf(NEWLINE);
      line += this.#unread.toString('utf8', 0, end < 0 ? undefined : end);
      this.#unread = this.#unread.subarray(end < 0 ? this.#unread.length : end + 1);
    }
    if (!line.startsWith('ok ')) throw new Error(line);
    return Number(line.slice('ok '.length));
  }

  async #fill(): Promise<void> {
    if (this.#unread.length > 0) return;
    const next = await this.#chunks.next();
    if (next.done) throw new Error(`the peer's process ended (${await this.#ended})`);
    this.#unread = next.value;
  }
}
