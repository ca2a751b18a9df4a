import { join } from 'node:path';
import { tools } from './paths.js';
import { swiftShaderEnvironment } from './swiftshader.js';

/** Keeps tests out of the user's cache, and gives them a WebGPU adapter unless one was chosen. */
export function testEnvironment() {
  const hasAdapter = process.env.VK_ICD_FILENAMES || process.env.WARPSMITH_REAL_GPU;
  return {
    WARPSMITH_CACHE: join(tools, 'cache'),
    HYPOTHESIS_STORAGE_DIRECTORY: join(tools, 'hypothesis'),
    ...(hasAdapter ? {} : swiftShaderEnvironment()),
  };
}
