import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../scripts/paths.js';
import { brokenLinks, runSamples, scratchFolder } from './docs/page.js';

const list = (folder) =>
  (existsSync(join(root, folder)) ? readdirSync(join(root, folder)) : []).map(
    (name) => `${folder}/${name}`,
  );

const pages = [
  'README.md',
  'python/README.md',
  ...list('docs').filter((page) => page.endsWith('.md')),
  ...list('packages')
    .map((folder) => `${folder}/README.md`)
    .filter((page) => existsSync(join(root, page))),
];

describe.for(pages)('%s', (page) => {
  test('its samples run', () => runSamples(join(root, page)));
  test('its links resolve', () => expect(brokenLinks(join(root, page))).toEqual([]));
});

describe('the checks themselves', () => {
  const fence = (info, code) => `\`\`\`${info}\n${code}\n\`\`\`\n`;

  function pageOf(...blocks) {
    const path = join(scratchFolder(), 'page.md');
    writeFileSync(path, blocks.join('\n'));
    return path;
  }

  test('samples share a folder, and import the packages by either name', async () => {
    const page = pageOf(
      fence('json title=in/spec.json', '{ "size": 41 }'),
      fence(
        'js',
        `import { readFileSync, writeFileSync } from 'node:fs';
        writeFileSync('out', String(JSON.parse(readFileSync('in/spec.json')).size + 1));`,
      ),
      fence(
        'ts',
        `import { readFileSync } from 'node:fs';
        import { openDevice as a } from 'warpsmith/runtime';
        import { openDevice as b } from '@warpsmith/runtime';
        const text: string = readFileSync('out', 'utf8');
        console.log(text, a === b); // prints: 42 true`,
      ),
      fence('sh', 'npm test\nnpm run -s bench -- hash\nnpx warpsmith list # prints: slabhash'),
      fence('python', 'import warpsmith\nprint(int(open("out").read()) + 1)  # prints: 43'),
      fence('text', 'Not a program.'),
    );
    await expect(runSamples(page)).resolves.toBeUndefined();
  });

  test.for([
    [fence('js', 'throw new Error("broken");'), /page.md:1: [^]*broken/],
    [fence('js', 'console.log(1); // prints: 2'), /to contain '2'/],
    [fence('python', 'raise ValueError("broken")'), /ValueError: broken/],
    [fence('python', 'print(1)  # prints: 2'), /to contain '2'/],
    [fence('sh', 'npm run bnech'), /bnech/],
    [fence('sh', 'npx warpsmith \\\n no-such-command'), /no-such-command/],
    [fence('sh', '$ npx warpsmith list'), /Start the line/],
    [fence('json', '{}'), /title=NAME/],
    [fence('json title=../spec.json', '{}'), /leaves the folder/],
    [fence('ruby', 'puts 1'), /No test runs "ruby"/],
    [fence('', 'anything'), /No test runs/],
    ['    indented', /No test runs/],
  ])('a wrong sample fails: %j', async ([block, message]) => {
    await expect(runSamples(pageOf(block))).rejects.toThrow(message);
  });

  test('a link to a missing file or heading is found', () => {
    const links = '[a](page.md#the-find-call) [b](/LICENSE) [c](#gone) ![d](gone.png)';
    expect(brokenLinks(pageOf('# The `find` call', links))).toEqual(['#gone', 'gone.png']);
  });
});
