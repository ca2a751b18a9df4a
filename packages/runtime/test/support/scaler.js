import { backendOf, CallQueue } from '@warpsmith/runtime/structure';
import { moduleFor } from './modules.js';

/** The smallest thing shaped like a structure. */
export async function createScaler(device) {
  const backend = backendOf(device);
  const program = await backend.load(moduleFor(backend));
  const queue = new CallQueue(device, 'Scaler');

  async function launch(kernel, input, output, scalars) {
    const buffers = await Promise.all([input.memory(), output.memory()]);
    await program.launch(kernel, input.length, buffers, scalars, false);
    return output.result();
  }

  return {
    queue,
    scale: (keys, factor, out) =>
      queue.run((call) => {
        const input = call.input('keys', 'u32', keys);
        const output = call.output('out', 'u32', input.length, out);
        return () => launch('scale', input, output, [factor]);
      }),
    /** Names its output only once it runs, as a call whose result has an unknown length does. */
    scaleLate: (keys, factor, out) =>
      queue.run((call) => {
        const input = call.input('keys', 'u32', keys);
        return () => launch('scale', input, call.output('out', 'u32', input.length, out), [factor]);
      }),
    odd: (keys, out) =>
      queue.run((call) => {
        const input = call.input('keys', 'u32', keys);
        const output = call.output('out', 'u8', input.length, out);
        return () => launch('odd', input, output, []);
      }),
    /** Holds up later calls until the returned function is called. */
    block() {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      queue.run(() => () => released);
      return release;
    },
  };
}
