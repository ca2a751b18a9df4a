import { openDevice } from '@warpsmith/runtime';
import { probeDevices } from '@warpsmith/runtime/node';

/** Returns the exit code: 1 only if no device works. */
export async function runDoctor(): Promise<number> {
  const probes = await probeDevices();
  for (const { kind, available, detail, fix } of probes) {
    console.log(`${kind.padEnd(9)} ${(available ? 'ok' : 'missing').padEnd(8)} ${detail}`);
    if (fix) console.log(`${' '.repeat(19)}${fix}`);
  }
  try {
    console.log(`\ndevice: 'auto' takes ${(await openDevice()).kind}.`);
    return 0;
  } catch (error) {
    console.log(`\ndevice: 'auto' fails. ${(error as Error).message}`);
    return 1;
  }
}
