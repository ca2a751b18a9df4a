// Fails unless the device named by the argument is real hardware.
import { openDevice } from '@warpsmith/runtime';

try {
  const device = await openDevice(process.argv[2] === 'webgpu' ? 'webgpu' : 'cuda');
  if (device.software) throw new Error(`${device.name} is a software adapter, not a GPU.`);
  console.log(`Testing on ${device.name}`);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
