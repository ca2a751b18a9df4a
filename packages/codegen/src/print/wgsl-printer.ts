/** WGSL. It records the helpers it calls, so that the prelude defines only those. */
import { lowerSelects } from '../ir/lower-select.js';
import { lowerWideIntegers } from '../ir/lower-wide.js';
import type {
  BufferResource,
  Expression,
  ExpressionOf,
  Func,
  Literal,
  Variable,
} from '../ir/nodes.js';
import { BOOL, F32, I32, U32, U8, VOID, isWide, type Type } from '../ir/types.js';
import { isMask, type Mask } from '../ir/walk.js';
import { tallyOf } from '../ir/usage.js';
import { Printer, floatText, integerText } from './printer.js';

/** How a buffer is declared, and so how its elements are reached. */
export type Storage = 'plain' | 'atomic' | 'bytes' | 'vectors';

const BUILT_IN: Record<string, string> = {
  min: 'min',
  max: 'max',
  abs: 'abs',
  floor: 'floor',
  ceil: 'ceil',
  sqrt: 'sqrt',
  popcount: 'countOneBits',
  lowestBit: 'firstTrailingBit',
  barrier: 'workgroupBarrier',
};

/** What stands between a stored word, or a vector of them, and the wanted one. */
const COMPARISONS: Record<Mask, string> = {
  equalMask: '==',
  lessMask: '<',
  lowHalfMask: '% 65536u ==',
  highHalfMask: '/ 65536u ==',
};

export class WgslPrinter extends Printer {
  readonly helpers = new Set<string>();
  readonly readByFours = new Set<BufferResource>();
  readonly masks = new Map<string, { first: number; count: number; operator: string }>();

  constructor(private readonly storageOf: (buffer: BufferResource) => Storage) {
    super();
  }

  override function(func: Func): string {
    return super.function({ ...func, body: lowerWideIntegers(lowerSelects(func.body)) });
  }

  type(type: Type): string {
    if (type.kind === 'words') return `array<u32, ${type.length}>`;
    // A bucket is the index of its first word.
    if (type.kind === 'bucket' || type.kind === 'void' || type === U8) return 'u32';
    return isWide(type) ? 'vec2<u32>' : type.name;
  }

  protected number({ type, value }: Literal): string {
    if (typeof value !== 'bigint') return floatText(Number(value));
    if (type === I32) return value === -(1n << 31n) ? `i32(${value})` : `${integerText(value)}i`;
    if (!isWide(type)) return `${integerText(value)}u`;
    const [low, high] = [value, value >> 32n].map((half) => integerText(BigInt.asUintN(32, half)));
    return `vec2(${low}u, ${high}u)`;
  }

  protected header({ name, parameters, returns }: Func): string[] {
    const list = parameters.map(({ name, type, byReference }) =>
      byReference ? `${name}: ptr<function, ${this.type(type)}>` : `${name}: ${this.type(type)}`,
    );
    return [
      `fn ${name}(${list.join(', ')})${returns === VOID ? '' : ` -> ${this.type(returns)}`} {`,
    ];
  }

  protected declaration({ name, mutated }: Variable, value: string): string {
    return `${mutated ? 'var' : 'let'} ${name} = ${value}`;
  }

  protected override variable({ name, byReference }: Variable): string {
    return byReference ? `(*${name})` : name;
  }

  protected uniform({ uniform }: ExpressionOf<'uniform'>): string {
    return uniform.type === BOOL ? `bool(launch.${uniform.name})` : `launch.${uniform.name}`;
  }

  /** A bare `a < b, c > d` would parse as a template list. */
  protected override list(args: readonly Expression[]): string {
    return args.map((arg) => this.argument(arg)).join(', ');
  }

  private argument(node: Expression): string {
    const text = this.expression(node);
    return node.type === BOOL && text.includes(' < ') ? `(${text})` : text;
  }

  protected override call({ callee, args }: ExpressionOf<'call'>): string {
    const list = args.map((arg, position) => {
      if (arg.kind !== 'variable' || !callee.parameters[position].byReference) {
        return this.argument(arg);
      }
      return arg.variable.byReference ? arg.variable.name : `&${arg.variable.name}`;
    });
    return `${callee.name}(${list.join(', ')})`;
  }

  protected override unary(node: ExpressionOf<'unary'>): string {
    const negatesUnsigned = node.operator === '-' && node.type === U32;
    return negatesUnsigned ? `(0u - ${this.operand(node.args[0])})` : super.unary(node);
  }

  protected select({ args: [condition, yes, no] }: ExpressionOf<'select'>): string {
    return `select(${this.list([no, yes, condition])})`;
  }

  protected convert({ type, args }: ExpressionOf<'convert'>): string {
    return `${this.type(type)}(${this.list(args)})`;
  }

  protected bitcast({ type, args }: ExpressionOf<'bitcast'>): string {
    return `bitcast<${type === F32 ? 'f32' : 'u32'}>(${this.list(args)})`;
  }

  protected construct({ type, args }: ExpressionOf<'construct'>): string {
    return `${this.type(type)}(${this.list(args)})`;
  }

  protected primitive(node: ExpressionOf<'primitive'>): string {
    const { name, args } = node;
    if (name in BUILT_IN) return `${BUILT_IN[name]}(${this.list(args)})`;
    if (!isMask(node)) {
      this.helpers.add(name);
      return `ws_${name}(${this.list(args)})`;
    }
    const [first, count] = args.slice(1, 3).map((arg) => Number((arg as Literal).value));
    const helper = `ws_${name}_${first}_${count}`;
    this.masks.set(helper, { first, count, operator: COMPARISONS[name as Mask] });
    return `${helper}(${this.list([args[0], args[3]])})`;
  }

  protected load({ buffer, args }: ExpressionOf<'load'>): string {
    const [storage, index] = [this.storageOf(buffer), this.expression(args[0])];
    if (storage === 'plain') return `${buffer.name}[${index}]`;
    if (storage === 'atomic') return `atomicLoad(&${buffer.name}[${index}])`;
    return `ws_load_${buffer.name}(${index})`;
  }

  protected store({ buffer, args }: ExpressionOf<'store'>): string {
    const storage = this.storageOf(buffer);
    const [index, value] = args.map((arg) => this.expression(arg));
    if (storage === 'plain') return `${buffer.name}[${index}] = ${value}`;
    if (storage === 'atomic') return `atomicStore(&${buffer.name}[${index}], ${value})`;
    return `ws_store_${buffer.name}(${index}, ${value})`;
  }

  protected run({ name, buffer, args }: ExpressionOf<'run'>): string {
    if (name !== 'loadBytes') throw new Error(`WGSL has no ${name}.`);
    this.readByFours.add(buffer);
    return `ws_loadBytes_${buffer.name}(${this.list(args)})`;
  }

  protected atomic({ name, buffer, args }: ExpressionOf<'atomic'>): string {
    const [index, ...operands] = args.map((arg) => this.expression(arg));
    const list = [`&${buffer.name}[${index}]`, ...operands].join(', ');
    return name === 'compareExchange'
      ? `atomicCompareExchangeWeak(${list}).exchanged`
      : `${name}(${list})`;
  }

  protected tally(node: ExpressionOf<'tally'>): string {
    return `${tallyOf(node).name} += ${this.expression(node.args[1])}`;
  }

  protected override discard(node: Expression): string {
    return node.type === VOID ? this.expression(node) : `_ = ${this.expression(node)}`;
  }
}
