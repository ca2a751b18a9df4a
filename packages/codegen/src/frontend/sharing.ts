/**
 * TypeScript shares an object between names, and every target copies a struct. The two agree as long
 * as no struct is both shared and changed, which is what this checks.
 */
import type { Node } from 'ts-morph';
import type { Expression, Variable } from '../ir/nodes.js';
import { reject } from './reject.js';

function rejectSharing(node: Node, { name }: Variable): never {
  reject(
    node,
    `\`${name}\` is changed and also shared with another name, but kernels copy structs`,
    'use one name, or copy it field by field, as in `{ x: other.x }`',
  );
}

export class Sharing {
  private readonly changed = new Set<Variable>();
  private readonly shared = new Set<Variable>();
  /** Functions, by their parameter lists, whose result may be a struct that has another name. */
  private readonly lenders = new Set<readonly Variable[]>();

  /** The variables whose structs the value may be or hold. */
  sourcesOf(value: Expression): Variable[] {
    if (value.type.kind !== 'struct') return [];
    if (value.kind === 'variable') return [value.variable];
    if (value.kind === 'call' && !this.lenders.has(value.callee.parameters)) return [];
    return value.args.flatMap((arg) => this.sourcesOf(arg));
  }

  private isBorrowed(value: Expression): boolean {
    if (value.type.kind !== 'struct') return false;
    if (value.kind === 'call') return this.lenders.has(value.callee.parameters);
    return value.kind === 'variable' || value.args.some((arg) => this.isBorrowed(arg));
  }

  /** A field of the variable is assigned, here or in a function that is given it. */
  change(variable: Variable, node: Node): void {
    if (this.shared.has(variable)) rejectSharing(node, variable);
    this.changed.add(variable);
  }

  /** The variable, or a field of it, takes the value. */
  store(variable: Variable, value: Expression, node: Node): void {
    if (!this.isBorrowed(value)) return;
    for (const holder of [variable, ...this.sourcesOf(value)]) {
      if (this.changed.has(holder)) rejectSharing(node, holder);
      this.shared.add(holder);
    }
  }

  /** A function's own struct has no other name once it has returned. */
  leave(parameters: readonly Variable[], value: Expression): void {
    if (value.kind === 'select') return value.args.forEach((arm) => this.leave(parameters, arm));
    const sources = this.sourcesOf(value);
    const lends = (source: Variable, position: number): boolean =>
      parameters.includes(source) || this.shared.has(source) || sources.indexOf(source) < position;
    if (sources.some(lends) || (sources.length === 0 && this.isBorrowed(value))) {
      this.lenders.add(parameters);
    }
  }
}
