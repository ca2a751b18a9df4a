import { readdirSync } from 'node:fs';
import { TARGETS, moduleId } from '@warpsmith/runtime/structure';
import { expect, test } from 'vitest';
import { TEMPLATES } from '../src/compiler.js';
import { packageOfFolder, specEntryOf, standardRequests } from '../src/spec/structures.js';

const packages = readdirSync(TEMPLATES).flatMap((folder) => packageOfFolder(folder) ?? []);

// Tests have the generator at hand, so a module that nobody ships would not show otherwise.
test.for(packages)('every module that %s borrows is shipped by its owner', async (name) => {
  for (const target of TARGETS) {
    const shipped = new Map();
    for (const request of standardRequests(await specEntryOf(name), target)) {
      const owner = packageOfFolder(request.source.split('/')[0]);
      if (!shipped.has(owner))
        shipped.set(owner, standardRequests(await specEntryOf(owner), target).map(moduleId));
      expect(shipped.get(owner)).toContain(moduleId(request));
    }
  }
});
