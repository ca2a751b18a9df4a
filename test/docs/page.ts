import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Slugger from 'github-slugger';
import MarkdownIt from 'markdown-it';
import { onTestFinished } from 'vitest';
import { root, tools } from '../../scripts/paths.js';
import { runners } from './runners.js';

const parse = (path) => new MarkdownIt().parse(readFileSync(path, 'utf8'), {});

/** A folder for one test. It is inside the checkout, so that imports find the packages. */
export function scratchFolder() {
  mkdirSync(tools, { recursive: true });
  const folder = mkdtempSync(join(tools, 'docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a page's samples in order and in one folder, as a reader would. */
export async function runSamples(path) {
  const folder = scratchFolder();
  for (const { type, info, content, map } of parse(path)) {
    if (type !== 'fence' && type !== 'code_block') continue;
    const [language] = info.trim().split(/\s+/);
    const sample = {
      language,
      code: content,
      line: map[0] + 1,
      title: info.match(/title="?([^\s"]+)/)?.[1],
    };
    try {
      const runner = runners.get(language);
      if (!runner)
        throw new Error(`No test runs "${language}"; use ${[...runners.keys()].join(', ')}`);
      await runner(sample, folder);
    } catch (cause) {
      throw new Error(`${path}:${sample.line}: ${cause.message}`, { cause });
    }
  }
}

function anchors(path) {
  const slugger = new Slugger();
  return parse(path)
    .filter((_, i, tokens) => tokens[i - 1]?.type === 'heading_open')
    .map(({ children }) => slugger.slug(children.map(({ content }) => content).join('')));
}

/** The page's links to files or headings that do not exist. */
export function brokenLinks(path) {
  return parse(path)
    .flatMap(({ children }) => children ?? [])
    .map((token) => token.attrGet('href') ?? token.attrGet('src'))
    .filter((link) => link && !/^[a-z]+:/i.test(link))
    .filter((link) => {
      const [file, anchor] = link.split('#').map(decodeURIComponent);
      const target = file ? join(file.startsWith('/') ? root : dirname(path), file) : path;
      if (!existsSync(target)) return true;
      return anchor && target.endsWith('.md') && !anchors(target).includes(anchor);
    });
}
