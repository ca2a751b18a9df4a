/** Prints the IR in the syntax that C++ and WGSL share. A target overrides only its differences. */
import type {
  BinaryOperator,
  Block,
  Expression,
  ExpressionOf,
  Func,
  Literal,
  Statement,
  Variable,
} from '../ir/nodes.js';
import { isComparison } from '../ir/build.js';
import { BOOL, type Type } from '../ir/types.js';

type Handlers = { [Kind in Expression['kind']]: (node: ExpressionOf<Kind>) => string };

export const indent = (lines: readonly string[]): string[] =>
  lines.map((line) => (line ? `  ${line}` : line));

/** A backslash or a stray line break in a comment would turn the next line into something else. */
export function commentLines(text: string): string[] {
  if (!text) return [];
  return text.split(/\r\n|[\n\r\v\f\u0085\u2028\u2029]/).map((line) => {
    const safe = line.replace(/([\\\s]|\?\?\/)+$/, '');
    return safe ? `// ${safe}` : '//';
  });
}

export function integerText(value: bigint): string {
  return value > 0xffffn ? `0x${value.toString(16)}` : String(value);
}

export function floatText(value: number): string {
  let text = String(value);
  for (let digits = 9; digits > 0; digits--) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) text = String(shorter);
  }
  if (Object.is(value, -0)) return '-0.0f';
  return /[.e]/.test(text) ? `${text}f` : `${text}.0f`;
}

const isProduct = (operator: string): boolean => '*/%'.includes(operator);
const isSum = (operator: string): boolean => '+-'.includes(operator);

/** Only the precedence on which every target, and every reader, agrees. */
function bindsTighter(inner: BinaryOperator, outer: BinaryOperator, onLeft: boolean): boolean {
  if (outer === '&&' || outer === '||') return inner === outer || isComparison(inner);
  if (isComparison(outer)) return isSum(inner) || isProduct(inner);
  if (isSum(outer)) return isProduct(inner) || (onLeft && isSum(inner));
  return onLeft && inner === outer && '*&|^'.includes(outer);
}

export abstract class Printer {
  abstract type(type: Type): string;
  protected abstract number(node: Literal): string;
  protected abstract header(func: Func): string[];
  protected abstract declaration(variable: Variable, value: string): string;
  protected abstract select(node: ExpressionOf<'select'>): string;
  protected abstract convert(node: ExpressionOf<'convert'>): string;
  protected abstract bitcast(node: ExpressionOf<'bitcast'>): string;
  protected abstract construct(node: ExpressionOf<'construct'>): string;
  protected abstract primitive(node: ExpressionOf<'primitive'>): string;
  protected abstract load(node: ExpressionOf<'load'>): string;
  protected abstract store(node: ExpressionOf<'store'>): string;
  protected abstract run(node: ExpressionOf<'run'>): string;
  protected abstract atomic(node: ExpressionOf<'atomic'>): string;
  protected abstract tally(node: ExpressionOf<'tally'>): string;
  protected abstract uniform(node: ExpressionOf<'uniform'>): string;

  private readonly handlers: Handlers = {
    literal: (node) => node.name ?? this.value(node),
    variable: (node) => this.variable(node.variable),
    uniform: (node) => this.uniform(node),
    unary: (node) => this.unary(node),
    binary: (node) => this.binary(node),
    select: (node) => this.select(node),
    convert: (node) => this.convert(node),
    bitcast: (node) => this.bitcast(node),
    construct: (node) => this.construct(node),
    element: ({ args }) => `${this.operand(args[0])}[${this.expression(args[1])}]`,
    field: (node) => `${this.operand(node.args[0])}.${node.field}`,
    call: (node) => this.call(node),
    primitive: (node) => this.primitive(node),
    load: (node) => this.load(node),
    store: (node) => this.store(node),
    atomic: (node) => this.atomic(node),
    run: (node) => this.run(node),
    tally: (node) => this.tally(node),
  };

  function(func: Func): string {
    const lines = [...commentLines(func.comment), ...this.header(func)];
    return [...lines, ...indent(this.block(func.body)), '}'].join('\n');
  }

  value(node: Literal): string {
    return node.type === BOOL ? String(node.value) : this.number(node);
  }

  protected expression(node: Expression): string {
    return (this.handlers[node.kind] as (node: Expression) => string)(node);
  }

  /** An expression that is safe next to any operator. */
  protected operand(node: Expression): string {
    const text = this.expression(node);
    const compound = node.kind === 'binary' || node.kind === 'select' || text.startsWith('-');
    return compound ? `(${text})` : text;
  }

  protected list(args: readonly Expression[]): string {
    return args.map((arg) => this.expression(arg)).join(', ');
  }

  protected variable(variable: Variable): string {
    return variable.name;
  }

  protected call(node: ExpressionOf<'call'>): string {
    return `${node.callee.name}(${this.list(node.args)})`;
  }

  protected unary(node: ExpressionOf<'unary'>): string {
    return node.operator + this.operand(node.args[0]);
  }

  protected binary({ operator, args }: ExpressionOf<'binary'>): string {
    const [left, right] = args.map((arg, side) =>
      arg.kind === 'binary' && bindsTighter(arg.operator, operator, side === 0)
        ? this.expression(arg)
        : this.operand(arg),
    );
    return `${left} ${operator} ${right}`;
  }

  /** A call whose result is not wanted. */
  protected discard(node: Expression): string {
    return this.expression(node);
  }

  private block(block: Block): string[] {
    return block.flatMap((statement) => this.statement(statement));
  }

  private statement(statement: Statement): string[] {
    switch (statement.kind) {
      case 'comment':
        return commentLines(statement.text);
      case 'if':
        return this.branches(statement, '');
      case 'loop':
        return [this.loopHeader(statement), ...indent(this.block(statement.body)), '}'];
      default:
        return [`${this.simple(statement)};`];
    }
  }

  private simple(statement: Statement): string {
    switch (statement.kind) {
      case 'declare':
        return this.declaration(statement.variable, this.expression(statement.value));
      case 'assign':
        return this.assignment(statement.place, statement.value);
      case 'evaluate':
        return this.discard(statement.value);
      case 'return':
        return statement.value ? `return ${this.expression(statement.value)}` : 'return';
      default:
        return statement.kind;
    }
  }

  private assignment(place: Expression, value: Expression): string {
    const [target, text] = [this.expression(place), this.expression(value)];
    if (value.kind !== 'binary' || value.type === BOOL) return `${target} = ${text}`;
    const right = value.args[1];
    const spelt = [this.expression(right), this.operand(right)];
    if (!spelt.some((side) => text === `${target} ${value.operator} ${side}`)) {
      return `${target} = ${text}`;
    }
    const counts = isSum(value.operator) && right.kind === 'literal' && right.value === 1n;
    if (counts && !right.name) return target + value.operator.repeat(2);
    return `${target} ${value.operator}= ${spelt[0]}`;
  }

  private branches(statement: Statement & { kind: 'if' }, prefix: string): string[] {
    const { condition, then, otherwise } = statement;
    const lines = [`${prefix}if (${this.expression(condition)}) {`, ...indent(this.block(then))];
    if (otherwise.length === 0) return [...lines, '}'];
    if (otherwise.length === 1 && otherwise[0].kind === 'if') {
      return [...lines, ...this.branches(otherwise[0], '} else ')];
    }
    return [...lines, '} else {', ...indent(this.block(otherwise)), '}'];
  }

  private loopHeader({ start, update, condition }: Statement & { kind: 'loop' }): string {
    const test = this.expression(condition);
    if (start.length + update.length === 0) return `while (${test}) {`;
    const [first, last] = [start, update].map((part) => (part[0] ? this.simple(part[0]) : ''));
    return `for (${first}; ${test}; ${last}) {`;
  }
}
