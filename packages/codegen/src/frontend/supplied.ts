/**
 * A function that a kernel source only declares, and the spec supplies as text: `bucketOf` comes
 * from the constant BUCKET_OF. The text is compiled as a kernel source is, so nothing but the subset
 * reaches the output, and its comments are dropped.
 */
import { Node, ts, type FunctionDeclaration } from 'ts-morph';
import { describeType } from '../ir/types.js';
import { reject } from './reject.js';
import { Scope, type ModuleContext } from './scope.js';
import { PRIMITIVES_MODULE } from './sources.js';
import { runTimeType } from './types.js';

const VISIBLE =
  'u32, i32, f32, u64, i64, bitcast, min, max, mulHigh, popcount, lowestBit, toIndex, Words';

/** The JavaScript that has a twin among the primitives. */
const TWINS = new Map([
  ['Math.min', 'min'],
  ['Math.max', 'max'],
]);

/** A function's text may also be a method's, as `toString` gives it. */
function parseFunction(name: string, text: string, module: ModuleContext): Node {
  const isMethod = /^\s*(?!function\b|async\b)[\w$]+\s*\(/.test(text);
  const file = module.sources.parse(name, `(${isMethod ? 'function ' : ''}${text}\n)`);
  const [only, ...others] = file.getStatements();
  const outer = Node.isExpressionStatement(only) ? only.getExpression() : undefined;
  if (others.length > 0 || !Node.isParenthesizedExpression(outer)) {
    reject(only, `${name} must be one function`, 'write it as `(key) => …`');
  }
  return outer.getExpression();
}

function rewrite(body: ts.Node, source: ts.SourceFile): string {
  const { factory } = ts;
  const call = (name: string, args: readonly ts.Expression[]): ts.Expression =>
    factory.createCallExpression(factory.createIdentifier(name), undefined, args);
  const returning = (value: ts.Expression): ts.Statement =>
    factory.createReturnStatement(call('toIndex', [value]));
  const visit = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, visit, undefined);
    if (ts.isReturnStatement(node) && node.expression) return returning(node.expression);
    // Bundlers shorten 1000 to 1e3, which the subset would take for a float.
    if (ts.isNumericLiteral(original) && /^\d+e\d$/.test(original.getText(source))) {
      return factory.createNumericLiteral(Number(original.text));
    }
    if (ts.isCallExpression(original) && original.expression.getText(source) === 'Math.imul') {
      const factors = (node as ts.CallExpression).arguments;
      if (factors.length === 2) return factory.createMultiply(factors[0], factors[1]);
    }
    const twin = ts.isCallExpression(original) && TWINS.get(original.expression.getText(source));
    return twin ? call(twin, (node as ts.CallExpression).arguments) : node;
  };
  const rewritten = visit(body);
  const block = ts.isBlock(rewritten)
    ? rewritten
    : factory.createBlock([returning(rewritten as ts.Expression)], true);
  return ts
    .createPrinter({ removeComments: true })
    .printNode(ts.EmitHint.Unspecified, block, source);
}

export const constantOfFunction = (declared: FunctionDeclaration): string =>
  declared.getNameOrThrow().replace(/[A-Z]/g, '_$&').toUpperCase();

/** The function returns an index, which may be written as any number. */
export function suppliedFunction(
  declared: FunctionDeclaration,
  module: ModuleContext,
): FunctionDeclaration | undefined {
  const name = declared.getNameOrThrow();
  const text = module.constants[constantOfFunction(declared)];
  if (typeof text !== 'string') return undefined;
  const given = parseFunction(name, text, module);
  if (!Node.isArrowFunction(given) && !Node.isFunctionExpression(given)) {
    reject(given, `${name} must be a function`, 'write it as `(key) => …`');
  }
  const [wanted, taken] = [declared.getParameters(), given.getParameters()];
  const isPlain =
    !given.isAsync() &&
    !given.compilerNode.asteriskToken &&
    taken.length <= wanted.length &&
    taken.every(
      (parameter) => !parameter.isOptional() && Node.isIdentifier(parameter.getNameNode()),
    );
  if (!isPlain) {
    const list = wanted.map((parameter) => parameter.getName()).join(', ');
    reject(given, `${name} must be a plain function`, `write it as \`(${list}) => …\``);
  }
  const parameters = wanted.map((parameter, i) => {
    const type = runTimeType(parameter.getTypeNode(), parameter, new Scope(module));
    return `${taken.at(i)?.getName() ?? `unused${i}`}: ${describeType(type)}`;
  });
  const body = rewrite(given.getBody().compilerNode, given.getSourceFile().compilerNode);
  const source = `function ${name}(${parameters.join(', ')}): u32 ${body}\nimport { ${VISIBLE} } from '${PRIMITIVES_MODULE}';`;
  return module.sources.parse(name, source).getFunctions()[0];
}
