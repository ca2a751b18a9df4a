import type { ScalarType, StructType, Type, WordsType } from './types.js';

export interface Variable {
  readonly name: string;
  readonly type: Type;
  mutated: boolean;
  /** A parameter whose fields the function assigns: the caller sees the change. */
  byReference: boolean;
}

export interface BufferResource {
  readonly kind: 'buffer';
  readonly name: string;
  readonly element: ScalarType | WordsType;
  /** Set for workgroup memory, which is not a parameter. */
  readonly workgroupLength?: number;
}

export interface UniformResource {
  readonly name: string;
  readonly type: ScalarType;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type BinaryOperator =
  ArithmeticOperator | ComparisonOperator | '&' | '|' | '^' | '<<' | '>>' | '&&' | '||';
export type UnaryOperator = '-' | '~' | '!';

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly type: Type;
  /** Every sub-expression, so that one walk serves all kinds. */
  readonly args: readonly Expression[];
}

export interface Literal extends Node<'literal'> {
  /** Integers are bigints, floats are numbers. */
  readonly value: bigint | number | boolean;
  /** Written without a type: it takes the type of what it meets. */
  readonly untyped?: boolean;
  /** The module constant it came from, which the output declares and uses. */
  readonly name?: string;
}

export type Expression =
  | Literal
  | (Node<'variable'> & { readonly variable: Variable })
  | (Node<'uniform'> & { readonly uniform: UniformResource })
  | (Node<'unary'> & { readonly operator: UnaryOperator })
  | (Node<'binary'> & { readonly operator: BinaryOperator })
  | Node<'select'>
  | Node<'convert'>
  | Node<'bitcast'>
  | Node<'construct'>
  | Node<'element'>
  | (Node<'field'> & { readonly field: string })
  | (Node<'call'> & { readonly callee: Func })
  | (Node<'primitive'> & { readonly name: string })
  | (Node<'load' | 'store' | 'tally'> & { readonly buffer: BufferResource })
  /** A CPU primitive on a run of words. With a `source`, it writes `buffer`. */
  | (Node<'run'> & {
      readonly name: string;
      readonly buffer: BufferResource;
      readonly source?: BufferResource;
    })
  | (Node<'atomic'> & { readonly name: string; readonly buffer: BufferResource });

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export type Statement =
  | { readonly kind: 'comment'; readonly text: string }
  | { readonly kind: 'declare'; readonly variable: Variable; readonly value: Expression }
  | { readonly kind: 'assign'; readonly place: Expression; readonly value: Expression }
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'return'; readonly value?: Expression }
  | { readonly kind: 'break' | 'continue' }
  | {
      readonly kind: 'if';
      readonly condition: Expression;
      readonly then: Block;
      readonly otherwise: Block;
    }
  | {
      readonly kind: 'loop';
      /** At most one statement each. */
      readonly start: Block;
      readonly update: Block;
      readonly condition: Expression;
      readonly body: Block;
    };

export type Block = readonly Statement[];

export interface Func {
  readonly name: string;
  readonly comment: string;
  readonly parameters: readonly Variable[];
  readonly returns: Type;
  readonly body: Block;
  /** Names its kernel's buffers or uniforms, so it belongs to that kernel alone. */
  readonly bound: boolean;
}

/** A structure of one spec, as a user's kernel calls it on one target. */
export interface View {
  readonly packageName: string;
  readonly className: string;
  readonly typeArguments: readonly string[];
  /** As the user wrote it. */
  readonly spec: string;
  /** What the structure that a launcher is given must have too. */
  readonly id: string;
  readonly path: string;
  readonly constants: Readonly<Record<string, number | string | boolean>>;
  /** The function behind each method. */
  readonly methods: Readonly<Record<string, string>>;
}

/** A kernel's parameter as its launcher takes it. */
export type Parameter =
  | { readonly kind: 'buffer'; readonly name: string; readonly buffer: BufferResource }
  | { readonly kind: 'uniform'; readonly name: string; readonly uniform: UniformResource }
  | {
      readonly kind: 'record';
      readonly name: string;
      readonly typeName: string;
      readonly fields: readonly Parameter[];
      /** Set where the record is one of our structures. */
      readonly view?: View;
    };

/** A kernel cut at its `serve` call, for the target's schedule to drive. */
export interface RequestShape {
  readonly kind: 'requests';
  readonly buckets: BufferResource;
  readonly bucketWords: number;
  readonly request: StructType;
  readonly key: WordsType;
  readonly begin: Func;
  readonly inspect: Func;
  readonly step: Func;
  readonly finish: Func;
}

export interface Kernel {
  readonly name: string;
  readonly comment: string;
  readonly parameters: readonly Parameter[];
  readonly buffers: readonly BufferResource[];
  readonly uniforms: readonly UniformResource[];
  readonly workgroupArrays: readonly BufferResource[];
  readonly shape: { readonly kind: 'items' | 'groups'; readonly run: Func } | RequestShape;
}

export interface Module {
  readonly kernels: readonly Kernel[];
  /** Constants that the entry file exports for its driver. */
  readonly exportedConstants: ReadonlyMap<string, number>;
}
