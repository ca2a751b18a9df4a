/** Owns what one row needs, so that no row runs beside the memory of an earlier one. */
export class Scope {
  readonly #cleanups: (() => unknown)[] = [];
  readonly #shared = new Map<unknown, unknown>();

  own<T extends { dispose(): unknown }>(resource: T): T {
    this.#cleanups.push(() => resource.dispose());
    return resource;
  }

  /** Calls `make` once, however many contenders ask, so that all get the same data. */
  share<T>(make: () => T): T {
    if (!this.#shared.has(make)) this.#shared.set(make, make());
    return this.#shared.get(make) as T;
  }

  async close(): Promise<void> {
    this.#shared.clear();
    for (const cleanup of this.#cleanups.splice(0).reverse()) await cleanup();
  }
}
