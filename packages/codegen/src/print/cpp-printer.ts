/** C++ for both the CPU and CUDA. Their preludes give the `ws::` primitives different bodies. */
import type {
  BufferResource,
  Expression,
  ExpressionOf,
  Func,
  Literal,
  Variable,
} from '../ir/nodes.js';
import { variablesRead } from '../ir/prune.js';
import { BUCKET, F32, I32, U32, U64, U8, bitsOf, isSigned, type Type } from '../ir/types.js';
import { tallyOf } from '../ir/usage.js';
import { expressionsIn, isMask, type Mask } from '../ir/walk.js';
import { Printer, floatText, integerText } from './printer.js';

export interface BufferRoles {
  /** Other threads race on these. */
  readonly atomic: ReadonlySet<BufferResource>;
  /** The schedule gives each part of this one a single thread, so its atomics are plain. */
  readonly owned?: BufferResource;
}

const COMPARISONS: Record<Mask, string> = {
  equalMask: 'kEqual',
  lessMask: 'kLess',
  lowHalfMask: 'kLowHalf',
  highHalfMask: 'kHighHalf',
};

export class CppPrinter extends Printer {
  constructor(private readonly roles: BufferRoles = { atomic: new Set() }) {
    super();
  }

  type(type: Type): string {
    if (type.kind === 'words') return `Words<${type.length}>`;
    if (type.kind === 'bucket') return 'Bucket';
    return type.kind === 'void' ? 'void' : type.name;
  }

  protected number({ type, value }: Literal): string {
    if (typeof value !== 'bigint') return floatText(Number(value));
    const suffix = (isSigned(type) ? '' : 'u') + (bitsOf(type) === 64 ? 'll' : '');
    // The lowest signed value has no literal of its own.
    const isLowest = value === -(1n << BigInt(bitsOf(type) - 1));
    return isLowest ? `(${value + 1n}${suffix} - 1)` : integerText(value) + suffix;
  }

  protected header({ name, parameters, returns, body, bound }: Func): string[] {
    const used = variablesRead(body);
    const list = parameters.map((parameter) => {
      const reference = parameter.byReference || parameter.type === BUCKET ? '&' : '';
      const prefix = used.has(parameter) ? '' : '[[maybe_unused]] ';
      return `${prefix}${this.type(parameter.type)}${reference} ${parameter.name}`;
    });
    const generic = parameters.some((parameter) => parameter.type === BUCKET);
    const apart = expressionsIn(body).some(
      (node) => node.kind === 'primitive' && node.name === 'keepApart',
    );
    // No buffer overlaps the kernel's own fields, which may therefore stay in registers.
    const qualifier = apart && bound ? ' __restrict' : '';
    const line = `${apart ? 'WS_APART' : 'WS_INLINE'} ${this.type(returns)} ${name}(${list.join(', ')})${qualifier} {`;
    return generic ? ['template <class Bucket>', line] : [line];
  }

  protected declaration({ name, type, mutated }: Variable, value: string): string {
    return `${mutated ? '' : 'const '}${this.type(type)} ${name} = ${value}`;
  }

  protected uniform(node: ExpressionOf<'uniform'>): string {
    return node.uniform.name;
  }

  protected override unary(node: ExpressionOf<'unary'>): string {
    if (node.operator !== '-' || !isSigned(node.type)) return super.unary(node);
    return `${this.type(node.type)}(0u - ${this.unsigned(node.args[0].type)}(${this.list(node.args)}))`;
  }

  /** Gives overflow, wide shifts and division by zero the meanings that WGSL defines. */
  protected override binary(node: ExpressionOf<'binary'>): string {
    const { operator, type, args } = node;
    const [left, right] = args;
    const isConstant = right.kind === 'literal';
    if ((operator === '/' || operator === '%') && type !== F32) {
      const isSafe = isConstant && right.value !== -1n;
      if (!isSafe) return `ws::${operator === '/' ? 'divide' : 'modulo'}(${this.list(args)})`;
    }
    const wraps = isSigned(type) && ['+', '-', '*', '<<'].includes(operator);
    const masksCount = (operator === '<<' || operator === '>>') && !isConstant;
    if (!wraps && !masksCount) return super.binary(node);
    const a = wraps ? `${this.unsigned(type)}(${this.expression(left)})` : this.operand(left);
    const b = masksCount
      ? `(${this.operand(right)} & ${bitsOf(type) - 1}u)`
      : `${this.unsigned(right.type)}(${this.expression(right)})`;
    return wraps ? `${this.type(type)}(${a} ${operator} ${b})` : `${a} ${operator} ${b}`;
  }

  private unsigned(type: Type): string {
    return this.type(bitsOf(type) === 64 ? U64 : U32);
  }

  protected select({ args }: ExpressionOf<'select'>): string {
    const [condition, yes, no] = args.map((arg) => this.operand(arg));
    return `${condition} ? ${yes} : ${no}`;
  }

  protected convert({ type, args }: ExpressionOf<'convert'>): string {
    const clamps = args[0].type === F32;
    const name = clamps ? `ws::clampTo${type === I32 ? 'I32' : 'U32'}` : this.type(type);
    return `${name}(${this.list(args)})`;
  }

  protected bitcast({ type, args }: ExpressionOf<'bitcast'>): string {
    return `ws::${type === F32 ? 'floatOfBits' : 'bitsOfFloat'}(${this.list(args)})`;
  }

  protected construct({ type, args }: ExpressionOf<'construct'>): string {
    const inner = this.list(args);
    return `${this.type(type)}{${type.kind === 'words' && inner ? `{${inner}}` : inner}}`;
  }

  protected primitive(node: ExpressionOf<'primitive'>): string {
    const { name, args } = node;
    if (!isMask(node)) return `ws::${name}(${this.list(args)})`;
    const [bucket, first, count, word] = args;
    return `ws::compareMask<ws::${COMPARISONS[name as Mask]}, ${this.list([first, count])}>(${this.list([bucket, word])})`;
  }

  private isRaced(buffer: BufferResource): boolean {
    return this.roles.atomic.has(buffer) && buffer !== this.roles.owned;
  }

  protected load({ buffer, args }: ExpressionOf<'load'>): string {
    const place = `${buffer.name}[${this.expression(args[0])}]`;
    if (buffer.element === U8) return `u32(${place})`;
    return this.isRaced(buffer) ? `ws::atomicLoad(&${place})` : place;
  }

  protected store({ buffer, args }: ExpressionOf<'store'>): string {
    const [place, value] = [
      `${buffer.name}[${this.expression(args[0])}]`,
      this.expression(args[1]),
    ];
    if (buffer.element === U8) return `${place} = u8(${value})`;
    return this.isRaced(buffer) ? `ws::atomicStore(&${place}, ${value})` : `${place} = ${value}`;
  }

  protected atomic({ name, buffer, args }: ExpressionOf<'atomic'>): string {
    const [index, ...operands] = args.map((arg) => this.expression(arg));
    const space = buffer === this.roles.owned ? 'ws::owned' : 'ws';
    return `${space}::${name}(${[`&${buffer.name}[${index}]`, ...operands].join(', ')})`;
  }

  protected run({ name, buffer, source, args }: ExpressionOf<'run'>): string {
    const [index, ...operands] = args.map((arg) => this.expression(arg));
    const list = [buffer.name, index, ...(source ? [source.name] : []), ...operands];
    return `ws::${name}(${list.join(', ')})`;
  }

  protected tally(node: ExpressionOf<'tally'>): string {
    return `${tallyOf(node).name} += ${this.expression(node.args[1])}`;
  }

  protected override discard(node: Expression): string {
    const isCall = ['call', 'atomic', 'run', 'store', 'tally', 'primitive'].includes(node.kind);
    return isCall ? this.expression(node) : `(void)${this.operand(node)}`;
  }
}
