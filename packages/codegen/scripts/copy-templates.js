// The package carries its own copy of the templates, so that it works outside the checkout.
import { cpSync, rmSync } from 'node:fs';

const copy = new URL('../dist/templates', import.meta.url);
rmSync(copy, { recursive: true, force: true });
cpSync(new URL('../../../templates', import.meta.url), copy, {
  recursive: true,
  filter: (path) => !path.endsWith('tsconfig.json'),
});
