import { join } from 'node:path';
import { root, tools } from './paths.js';
import { swiftShaderEnvironment } from './swiftshader.js';

const QUICK_COMPILER = join(root, 'scripts/quick-cxx.sh');

/** The modules that ship are fully optimised. Unless a run is exhaustive, the hundreds of others are not. */
function compilerEnvironment() {
  const {
    CXX = 'c++',
    WARPSMITH_CORE,
    WARPSMITH_EXHAUSTIVE,
    WARPSMITH_TEST_CXX = CXX,
  } = process.env;
  if (WARPSMITH_CORE)
    return {
      WARPSMITH_CACHE: join(WARPSMITH_CORE, 'cache'),
      CXX: QUICK_COMPILER,
      WARPSMITH_TEST_CXX,
    };
  if (WARPSMITH_EXHAUSTIVE === '1') return { WARPSMITH_CACHE: join(tools, 'cache') };
  return { WARPSMITH_CACHE: join(tools, 'cache/quick'), CXX: QUICK_COMPILER, WARPSMITH_TEST_CXX };
}

/** Keeps tests out of the user's cache, and gives them a WebGPU adapter unless one was chosen. */
export function testEnvironment() {
  const hasAdapter = process.env.VK_ICD_FILENAMES || process.env.WARPSMITH_REAL_GPU;
  return {
    ...compilerEnvironment(),
    HYPOTHESIS_STORAGE_DIRECTORY: join(tools, 'hypothesis'),
    ...(hasAdapter ? {} : swiftShaderEnvironment()),
  };
}

/** A build in a fresh clone then takes whatever has not changed from this checkout's cache. */
export const reusedBuildEnvironment = () => ({
  NX_CACHE_DIRECTORY: join(root, '.nx/cache'),
  NX_WORKSPACE_DATA_DIRECTORY: join(root, '.nx/workspace-data'),
  CXX: process.env.WARPSMITH_TEST_CXX === 'c++' ? undefined : process.env.WARPSMITH_TEST_CXX,
});
