import { join } from 'node:path';
import { tools } from './paths.js';
import { swiftShaderEnvironment } from './swiftshader.js';

/** Keeps tests out of the user's cache, and gives them a WebGPU adapter unless one was chosen. */
export function testEnvironment() {
  return {
    WARPSMITH_CACHE: join(tools, 'cache'),
    HYPOTHESIS_STORAGE_DIRECTORY: join(tools, 'hypothesis'),
    ...(process.env.VK_ICD_FILENAMES ? {} : swiftShaderEnvironment()),
  };
}
