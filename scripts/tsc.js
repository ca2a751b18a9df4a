// TypeScript 7's compiler, which is several times quicker. The linter needs the API of version 6, so that is `typescript`.
import { runBin } from './exec.js';

/** @param {string} folder One with a tsconfig.json. @param {string[]} flags */
export function tsc(folder, ...flags) {
  runBin('tsc', ['--project', folder, ...flags], { from: '@typescript/native' });
}
