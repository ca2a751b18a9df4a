export * from '@warpsmith/runtime/common';
export { Graph, UNREACHED } from './graph.js';
export type { CliqueBatch, CliqueOptions, GraphOptions, PathOptions, Paths } from './options.js';
