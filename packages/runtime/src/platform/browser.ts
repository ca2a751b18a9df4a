import { ArgumentError } from '../errors.js';
import { crc32 } from '../snapshot/crc.js';
import { Unavailable } from '../unavailable.js';
import { navigatorGpu, type Platform } from './platform.js';

const refusePath = (): Promise<never> =>
  Promise.reject(
    new ArgumentError('A path needs Node.js. In a browser, use bytes, a Blob or a stream.'),
  );

export const platform: Platform = {
  readFile: refusePath,
  replaceFile: refusePath,
  crc32,
  openNative(kind) {
    return Promise.reject(new Unavailable(kind, 'it needs Node.js', "In a browser, use 'webgpu'."));
  },
  cudaDriverOverride: () => '',
  mayHaveGpu: () => true,
  gpu() {
    const gpu = navigatorGpu();
    if (gpu) return Promise.resolve(gpu);
    const fix = 'Use a browser with WebGPU, and serve the page over HTTPS or from localhost.';
    return Promise.reject(new Unavailable('webgpu', 'navigator.gpu is missing', fix));
  },
  adapterFix: "Turn on the browser's hardware acceleration, or update the graphics driver.",
};
