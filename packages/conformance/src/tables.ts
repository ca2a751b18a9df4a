import type { Column, Types } from './elements.js';

export const merges = ['last', 'first', 'sum', 'min', 'max'] as const;
export type Merge = (typeof merges)[number];

export type Options = Readonly<Record<string, unknown>>;

export interface Found {
  readonly values?: Column;
  readonly found: Column;
}

export interface Entries {
  readonly keys: Column;
  readonly values?: Column;
}

/** What maps and multimaps share. Arguments are `unknown`, because the suites pass wrong ones too. */
export interface Table extends Types, Disposable {
  readonly device: unknown;
  insert(keys: unknown, values?: unknown, options?: unknown): Promise<void>;
  find(keys: unknown, options?: unknown): Promise<Found>;
  contains(keys: unknown, options?: unknown): Promise<Column>;
  entries(options?: unknown): Promise<Entries>;
  size(): Promise<number>;
  clear(): Promise<void>;
  flush?(): Promise<void>;
  stats(): Promise<{ readonly bytes: number }>;
  dispose(): void;
}

export interface MapTable extends Table {
  erase(keys: unknown): Promise<void>;
}

export interface ApplyTable extends MapTable {
  apply(ops: unknown, keys: unknown, values?: unknown, options?: unknown): Promise<Found>;
}

export interface MultiMapTable extends Table {
  count(keys: unknown, options?: unknown): Promise<Column>;
  findAll(keys: unknown): Promise<{ readonly offsets: Column; readonly values: Column }>;
  eraseOne(keys: unknown): Promise<void>;
  eraseAll(keys: unknown): Promise<void>;
}

/** Removes keys whole from either kind of table. */
export function eraseKeys(table: MapTable | MultiMapTable, keys: unknown): Promise<void> {
  return 'erase' in table ? table.erase(keys) : table.eraseAll(keys);
}

/** A structure under test, and what the suites cannot know about it. */
export interface Subject<T extends Table> {
  create(options: unknown): Promise<T>;
  /** Where another process finds the class. The module also exports `openDevice`. */
  readonly exported: { readonly from: string; readonly name: string };
  /** Options under which every key collides with every other. */
  readonly colliding: Options;
  /** Options that fix the capacity, at between 100 and 50,000 u32 pairs. */
  readonly fixed: {
    readonly options: Options;
    readonly maxBytes: number;
    readonly limitName: RegExp;
  };
  /** Options of this structure that `create` refuses. The error names the first of each. */
  readonly invalidOptions: readonly Options[];
  readonly itemsPerWorkgroup: number;
}

export interface OrderedTable extends MapTable {
  range(
    lo: unknown,
    hi: unknown,
    options?: unknown,
  ): Promise<Entries & { readonly offsets: Column }>;
  count(lo: unknown, hi: unknown, options?: unknown): Promise<Column>;
  sum(lo: unknown, hi: unknown, options?: unknown): Promise<Column>;
  successor(keys: unknown, options?: unknown): Promise<Entries & Found>;
  predecessor(keys: unknown, options?: unknown): Promise<Entries & Found>;
}
