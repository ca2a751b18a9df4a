/** Loads the structures whose snapshots are keys and values. */
import {
  loadSnapshot,
  type ElementType,
  type LoadOptions,
  type Parameters,
  type SnapshotKind,
} from '@warpsmith/runtime/structure';

export type { LoadOptions };

/** A snapshot's arrays and options have been checked against its spec, so they suit any signature. */
type Checked = never;

interface Insertable {
  insert(keys: Checked, values: Checked): Promise<void>;
}

const entryColumns: SnapshotKind<unknown>['columns'] = ({
  key,
  value = 'none',
}): Record<string, ElementType> =>
  value === 'none'
    ? { keys: key as ElementType }
    : { keys: key as ElementType, values: value as ElementType };

/** For a structure that is built from all its entries at once. */
export function loadBuilt<T extends Disposable>(
  name: string,
  parameters: Parameters,
  build: (keys: Checked, values: Checked, options: Checked) => Promise<T>,
  source: unknown,
  options?: LoadOptions,
): Promise<T> {
  return loadSnapshot(
    {
      name,
      parameters,
      columns: entryColumns,
      restore: ({ keys, values }, spec) =>
        build(keys as Checked, values as Checked, spec as Checked),
    },
    source,
    options,
  );
}

/** For a structure that starts empty. */
export function loadInserted<T extends Disposable & Record<'insert', unknown>>(
  name: string,
  parameters: Parameters,
  create: (options: Checked) => Promise<T>,
  source: unknown,
  options?: LoadOptions,
): Promise<T> {
  async function build(keys: Checked, values: Checked, spec: Checked): Promise<T> {
    const structure = await create(spec);
    try {
      await (structure as Insertable).insert(keys, values);
      return structure;
    } catch (error) {
      structure[Symbol.dispose]();
      throw error;
    }
  }
  return loadBuilt(name, parameters, build, source, options);
}
