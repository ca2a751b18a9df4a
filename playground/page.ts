import * as Plot from '@observablehq/plot';
import { openDevice, type Device } from '@warpsmith/runtime';
import { showFields, specIn } from './form.js';
import { measure, type Create, type Rate } from './measure.js';
import type { Generated, Structures } from './protocol.js';

const element = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const [structure, form, run] = [
  element<HTMLSelectElement>('structure'),
  element<HTMLFormElement>('spec'),
  element<HTMLButtonElement>('run'),
];

const SHARED_MODULE = /^\w+\/(maps|multisplit)-/;

let device: Device | undefined;
let current: Generated | undefined;
/** Work that was started for an earlier spec is dropped. */
let edition = 0;

function report(text: string, isError = false): void {
  element('status').textContent = text;
  element('status').classList.toggle('error', isError);
}

function showSources({ sources }: Generated): void {
  document.querySelectorAll<HTMLSelectElement>('[data-target]').forEach((files) => {
    const paths = Object.keys(sources).filter((path) =>
      path.startsWith(`${files.dataset.target}/`),
    );
    const own = paths.filter((path) => !SHARED_MODULE.test(path));
    files.replaceChildren(
      ...paths.map((path) => new Option(path.slice(path.indexOf('/') + 1), path)),
    );
    files.value = own.find((path) => /\/find|\.(cu|cpp)$/.test(path)) ?? own[0] ?? paths[0];
    const show = (): void => void (files.nextElementSibling!.textContent = sources[files.value]);
    files.onchange = show;
    show();
  });
}

async function regenerate(): Promise<void> {
  const mine = ++edition;
  run.disabled = true;
  element('sources').classList.add('stale');
  element('plot').replaceChildren();
  report('Generating…');
  try {
    const response = await fetch('/api/generate', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ structure: structure.value, ...specIn(form) }),
    });
    const text = await response.text();
    if (mine !== edition) return;
    if (!response.ok) throw new Error(text);
    current = JSON.parse(text) as Generated;
    showSources(current);
    element('sources').classList.remove('stale');
    run.disabled = !device;
    report(`Generated ${Object.keys(current.sources).length} source files.`);
  } catch (error) {
    if (mine === edition) report((error as Error).message, true);
  }
}

function plot(rates: Rate[]): void {
  const channels = { x: 'keys', y: 'millionsASecond', stroke: 'call' };
  element('plot').replaceChildren(
    Plot.plot({
      height: 280,
      style: { fontSize: '12px' },
      marginTop: 30,
      marginBottom: 40,
      x: {
        type: 'log',
        base: 2,
        label: 'Keys in a batch',
        tickFormat: ',',
        ticks: [...new Set(rates.map(({ keys }) => keys))],
        inset: 20,
      },
      y: { label: 'Million keys a second', grid: true, zero: true },
      color: { legend: true },
      marks: [Plot.line(rates, channels), Plot.dot(rates, channels)],
    }),
  );
}

async function runCurrent(): Promise<void> {
  const mine = edition;
  run.disabled = true;
  report('Running…');
  try {
    const { create } = (await import(/* @vite-ignore */ current!.entry)) as { create: Create };
    const rates: Rate[] = [];
    for await (const more of measure(create, device!)) {
      if (mine !== edition) return;
      rates.push(...more);
      plot(rates);
    }
    report(
      'Done. Every answer was checked. Inserts are into an empty table, and include its growth.',
    );
  } catch (error) {
    if (mine === edition) report((error as Error).message, true);
  }
  if (mine === edition) run.disabled = false;
}

try {
  device = await openDevice('webgpu');
  const warning = device.software ? ': a software adapter, so these are not a GPU’s rates.' : '';
  element('device').textContent = `${device.name}${warning}`;
} catch (error) {
  element('device').textContent =
    `This browser has no WebGPU, so you can read the kernels but not run them. ${(error as Error).message}`;
}

const structures = (await (await fetch('/api/structures')).json()) as Structures;
structure.append(...Object.keys(structures).map((name) => new Option(name)));
const choose = (): void => {
  showFields(form, structures[structure.value]);
  void regenerate();
};
structure.onchange = choose;
form.onchange = () => void regenerate();
form.onsubmit = (event) => event.preventDefault();
run.onclick = () => void runCurrent();
choose();
