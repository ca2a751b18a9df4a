/** The constants that a user's kernel file leaves to the command, and their values. */
import { closestName, type ParameterValue } from '@warpsmith/runtime/structure';
import { Node, SyntaxKind, type SourceFile } from 'ts-morph';
import { SpecError } from '../errors.js';
import { reject } from '../frontend/reject.js';
import { constantOfFunction } from '../frontend/supplied.js';
import { NUMBER_TYPES } from '../ir/types.js';
import { TARGET } from '../print/targets.js';

/** A number type's name, `boolean`, `string`, or `type` or `function` for the text of one. */
export type Declared = ReadonlyMap<string, string>;

const MAX_TEXT = 4096;
/** Their flags are the command's own. */
const TAKEN = ['OUT', 'TARGET', 'CHECK', 'PREBUILD', 'HELP', 'VERSION'];
/** The width of a tile, which the schedules' templates print as it is. */
const LANES = [1, 2, 4, 8, 16, 32];

function declarationsIn(file: SourceFile): [name: string, kind: string, node: Node][] {
  const constants = file.getVariableDeclarations().filter((node) => !node.hasInitializer());
  const functions = file.getFunctions().filter((node) => node.hasDeclareKeyword());
  const types = file
    .getDescendantsOfKind(SyntaxKind.TypeReference)
    .filter((node) => node.getTypeName().getText() === 'SpecType')
    .flatMap((node) => node.getTypeArguments());
  return [
    ...constants.map((node) => [node.getName(), node.getTypeNode()?.getText() ?? '', node]),
    ...functions.map((node) => [constantOfFunction(node), 'function', node]),
    ...types.map((node) => [node.getText().slice(1, -1), 'type', node]),
  ] as [string, string, Node][];
}

export function declaredConstants(files: Iterable<SourceFile>): Declared {
  const declared = new Map<string, string>();
  for (const [name, kind, node] of [...files].flatMap(declarationsIn)) {
    if (Object.hasOwn(TARGET.cpu.constants, name)) {
      reject(node, `each target sets \`${name}\``, "import it from '@warpsmith/codegen/kernel'");
    }
    if (!/^[A-Z][A-Z0-9]*(_[A-Z0-9]+)*$/.test(name) || TAKEN.includes(name)) {
      const fix = `write it in UPPER_SNAKE_CASE, and not as ${TAKEN.join(', ')}`;
      reject(node, `\`${name}\` cannot be a constant’s flag`, fix);
    }
    const isPlain = NUMBER_TYPES.has(kind) || kind === 'boolean' || kind === 'string';
    if (Node.isVariableDeclaration(node) && !isPlain) {
      reject(
        node,
        'a constant needs a plain type',
        'use u32, i32, f32, u64, i64, boolean or string',
      );
    }
    // A `string` may also be named by a SpecType, which allows less.
    if (kind !== 'string' || !declared.has(name)) declared.set(name, kind);
  }
  return declared;
}

/** What the value should have been, if it is wrong. Ranges are left to the compiler. */
function mismatch(name: string, kind: string, value: unknown): string | undefined {
  const unless = (fits: boolean, wanted: string): string | undefined => (fits ? undefined : wanted);
  if (name === 'LANES') return unless(LANES.includes(value as number), LANES.join(', or '));
  if (kind === 'boolean') return unless(typeof value === 'boolean', 'true or false');
  if (kind === 'f32') return unless(Number.isFinite(value), 'a finite number');
  if (NUMBER_TYPES.has(kind)) {
    return unless(Number.isSafeInteger(value), 'an integer of at most 53 bits');
  }
  if (kind === 'type')
    return unless(NUMBER_TYPES.has(value as string), 'u32, i32, f32, u64 or i64');
  const isText = typeof value === 'string' && value.length <= MAX_TEXT;
  return unless(isText, `text of at most ${MAX_TEXT} characters`);
}

/** In the order of their declarations, so that the output does not depend on the order given. */
export function checkConstants(
  declared: Declared,
  given: Readonly<Record<string, unknown>>,
  placeOf: (name: string) => string,
): Record<string, ParameterValue> {
  const known = [...declared.keys()];
  const problems: string[] = [];
  for (const name of Object.keys(given).filter((name) => !declared.has(name))) {
    const near = closestName(name, known);
    const list = known.length > 0 ? `It has ${known.map(placeOf).join(', ')}.` : 'It has none.';
    const hint = near ? `Did you mean ${placeOf(near)}?` : list;
    problems.push(`${placeOf(name)}: the kernel file declares no such constant. ${hint}`);
  }
  for (const [name, kind] of declared) {
    const wanted = mismatch(name, kind, given[name]);
    const problem = given[name] === undefined ? 'is missing. Give' : 'must be';
    if (wanted) problems.push(`${placeOf(name)}: ${name} ${problem} ${wanted}.`);
  }
  if (problems.length > 0) throw new SpecError(problems.join('\n'));
  return Object.fromEntries(known.map((name) => [name, given[name] as ParameterValue]));
}
