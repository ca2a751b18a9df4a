import { ArgumentError } from './errors.js';

/** A short description of any value, for an error message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const tag = tagOf(value);
  if (tag === 'Object') return 'an object';
  return `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${tag}`;
}

/** A built-in's class name. Unlike `instanceof`, it also holds for values from another realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Edits that turn one word into the other; swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1];
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row.push(Math.min(above[j] + 1, row[j - 1] + 1, substitution, swap));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The known name that `name` is most likely a misspelling of, if any is near enough. */
export function closestName(name: string, known: readonly string[]): string | undefined {
  let closest: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const allowed = Math.max(1, Math.ceil(candidate.length / 3));
    if (Math.abs(name.length - candidate.length) > allowed) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance <= allowed && distance < least) [closest, least] = [candidate, distance];
  }
  return closest;
}

function suggestion(name: unknown, known: readonly string[]): string {
  const closest = typeof name === 'string' ? closestName(name, known) : undefined;
  return closest === undefined ? '' : ` Did you mean "${closest}"?`;
}

/** Accepts `undefined`, or an object whose keys are all known. */
export function checkOptions(where: string, options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (tagOf(options) !== 'Object') {
    throw new ArgumentError(`${where}: options must be an object, not ${describeValue(options)}.`);
  }
  for (const name of Object.keys(options as object)) {
    if (known.includes(name)) continue;
    const list = known.length > 0 ? `The options are: ${known.join(', ')}.` : 'It takes none.';
    throw new ArgumentError(
      `${where}: unknown option ${describeValue(name)}.${suggestion(name, known)} ${list}`,
    );
  }
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): asserts value is T {
  if (choices.includes(value as T)) return;
  throw new ArgumentError(
    `${name} must be one of ${choices.join(', ')}, not ${describeValue(value)}.` +
      suggestion(value, choices),
  );
}

/** For text that goes to the native core, which would cut it short at a NUL. */
export function checkText(name: string, value: unknown): asserts value is string {
  if (typeof value === 'string' && value !== '' && !value.includes('\0')) return;
  throw new ArgumentError(`${name} must be non-empty text, not ${describeValue(value)}.`);
}

export function checkInteger(
  name: string,
  value: unknown,
  min: number,
  max: number = Number.MAX_SAFE_INTEGER,
): asserts value is number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return;
  throw new ArgumentError(
    `${name} must be an integer from ${min} to ${max}, not ${describeValue(value)}.`,
  );
}
