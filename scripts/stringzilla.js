// StringZilla's headers, for a benchmark peer. Its package is unpacked rather than installed,
// which would build an addon that nothing here uses.
import { join } from 'node:path';
import { run } from './exec.js';
import { tools } from './paths.js';
import { installOnce } from './stamp.js';

const VERSION = '5.1.2';
const folder = join(tools, 'stringzilla');

export const STRINGZILLA_HEADERS = join(folder, 'package/include');

export function installStringZilla() {
  installOnce(folder, VERSION, () => {
    const options = { cwd: folder, quiet: true };
    run('npm', ['pack', '--ignore-scripts', `stringzilla@${VERSION}`], options);
    run('tar', ['xzf', `stringzilla-${VERSION}.tgz`, 'package/include'], options);
  });
}
