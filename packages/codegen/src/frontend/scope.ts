/** The state of one compilation: what each name means, at generation time or at run time. */
import type { FunctionDeclaration, Node } from 'ts-morph';
import type { BufferResource, Expression, Func, Variable, View } from '../ir/nodes.js';
import type { StructType, Type } from '../ir/types.js';
import { freshName } from './names.js';
import { Sharing } from './sharing.js';
import type { Sources } from './sources.js';

/** What exists only at generation time. Passing one to a function specialises that function. */
export type Static =
  | BufferResource
  | {
      readonly kind: 'record';
      readonly fields: ReadonlyMap<string, Value>;
      readonly id: string;
      readonly view?: View;
    }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'function'; readonly declaration: FunctionDeclaration }
  | Method
  | { readonly kind: 'intrinsic'; readonly name: string };

/** A view's function, which takes `receiver` first and is compiled with the view's constants. */
export interface Method {
  readonly kind: 'method';
  readonly declaration: FunctionDeclaration;
  readonly receiver: Value;
  readonly module: ModuleContext;
}

export type Value = Expression | Static;

export const isExpression = (value: Value): value is Expression => 'args' in value;

export type Constants = Readonly<Record<string, number | string | boolean>>;

/** Finds the view of a structure that `node` names, with the options that its type states. */
export type ViewFinder = (
  packageName: string,
  className: string,
  options: Constants,
  node: Node,
) => View;

/** What a module shares with the views in it. */
class Output {
  readonly underway = new Set<Node>();
  readonly sharing = new Sharing();
  readonly localNames = new Set<string>();
  readonly declaredNames = new Set<string>();
  readonly owners = new Map<string, string>();
  readonly views = new Map<string, ModuleContext>();

  /** `prefix` starts every top-level name. */
  constructor(readonly prefix = '') {}
}

export class ModuleContext {
  readonly structs = new Map<Node, StructType>();
  readonly constantValues = new Map<Node, Value>();
  readonly functions = new Map<string, Func>();
  /** Declarations being compiled, to report recursion. */
  readonly underway: Set<Node>;
  readonly sharing: Sharing;
  /** Output names. Locals and declarations never share one, so no local can hide what it uses. */
  readonly localNames: Set<string>;
  readonly declaredNames: Set<string>;

  constructor(
    readonly sources: Sources,
    /** Values of the spec's `declare const`s and of the target's constants. */
    readonly constants: Constants,
    readonly findView?: ViewFinder,
    private readonly output = new Output(),
    /** Set in a view. */
    readonly viewId = '',
  ) {
    this.underway = output.underway;
    this.sharing = output.sharing;
    this.localNames = output.localNames;
    this.declaredNames = output.declaredNames;
  }

  static prefixed(sources: Sources, constants: Constants, prefix: string): ModuleContext {
    return new ModuleContext(sources, constants, undefined, new Output(prefix));
  }

  /** Where a view's sources are compiled. A user's threads take their requests in no order. */
  within({ id, constants }: View): ModuleContext {
    const { views } = this.output;
    const own = { ...this.constants, ...constants, ORDERS_REQUESTS: false };
    if (!views.has(id))
      views.set(id, new ModuleContext(this.sources, own, undefined, this.output, id));
    return views.get(id)!;
  }

  /** A top-level output name. Kernels are separate namespaces, so one owner may claim it again. */
  claimName(wanted: string, owner: string): string {
    const name = this.claim(wanted, this.viewId + owner, this.localNames);
    this.declaredNames.add(name);
    return name;
  }

  /** The name of a kernel's parameter, which only that kernel's locals have to avoid. */
  claimResourceName(wanted: string): string {
    return this.claim(wanted, `resource ${wanted}`);
  }

  private claim(wanted: string, owner: string, avoided?: ReadonlySet<string>): string {
    const isTaken = (name: string): boolean =>
      (this.output.owners.get(name) ?? owner) !== owner || avoided?.has(name) === true;
    const name = freshName(this.output.prefix + wanted, isTaken);
    this.output.owners.set(name, owner);
    return name;
  }
}

export interface KernelContext {
  readonly name: string;
  readonly resourceNames: Set<string>;
  readonly workgroupArrays: BufferResource[];
  /** How often each function has been bound to this kernel's resources. */
  readonly bindings: Map<string, number>;
}

export interface FunctionContext {
  readonly returns: Type;
  readonly parameters: Variable[];
  /** Set where the kernel's resources are in reach. */
  readonly kernel?: KernelContext;
  readonly isGroupKernel?: boolean;
  /** The scope before `serve`, whose names TypeScript still sees but the schedule has dropped. */
  readonly expired?: Scope;
}

export class Scope {
  private readonly values = new Map<string, Value>();
  private readonly constantNames = new Set<string>();

  constructor(
    readonly module: ModuleContext,
    readonly func?: FunctionContext,
    private readonly parent?: Scope,
    private readonly outputNames = new Set<string>(),
  ) {}

  /** A block that the output has too. */
  nested(): Scope {
    return new Scope(this.module, this.func, this);
  }

  /** A block whose statements join the enclosing one: a folded branch or an unrolled round. */
  spliced(): Scope {
    return new Scope(this.module, this.func, this, this.outputNames);
  }

  bind(name: string, value: Value, assignable = false): void {
    this.values.set(name, value);
    if (!assignable) this.constantNames.add(name);
  }

  lookup(name: string): Value | undefined {
    return this.values.get(name) ?? this.parent?.lookup(name);
  }

  isAssignable(name: string): boolean {
    if (this.values.has(name)) return !this.constantNames.has(name);
    return this.parent?.isAssignable(name) ?? false;
  }

  newVariable(wanted: string, type: Type): Variable {
    const name = freshName(wanted, (taken) => this.isTaken(taken));
    this.outputNames.add(name);
    this.module.localNames.add(name);
    return { name, type, mutated: false, byReference: false };
  }

  private isTaken(name: string): boolean {
    if (this.outputNames.has(name) || this.func?.kernel?.resourceNames.has(name)) return true;
    return this.parent?.isTaken(name) ?? this.module.declaredNames.has(name);
  }
}

/** Identifies a declaration across files. */
export const idOf = (node: Node): string =>
  `${node.getSourceFile().getFilePath()}:${node.getStart()}`;
