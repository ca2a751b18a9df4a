import { Unavailable } from '../unavailable.js';
import { navigatorGpu, type Platform } from './platform.js';

export const platform: Platform = {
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
