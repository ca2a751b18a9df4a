/** Prints a driver's expressions and types as Python. Anything that would change meaning is refused. */
import {
  Node,
  SyntaxKind,
  type BinaryExpression,
  type CallExpression,
  type ImplementedKindToNodeMappings as Kinds,
  type NewExpression,
  type ObjectLiteralExpression,
  type PropertyAccessExpression,
  type TemplateExpression,
} from 'ts-morph';
import { reject } from '../frontend/reject.js';
import { memberName, variableName } from './text.js';

/** What one file's translation knows and needs. */
export interface Translation {
  /** Parameter names, which messages spell in snake_case too. */
  readonly parameters: readonly string[];
  /** Names that the Python file must import, beyond those that the TypeScript does. */
  readonly needs: Set<'math' | 'dataclass' | 'NoReturn' | 'Protocol'>;
  /** Likewise the dataclasses that it builds, with the files that declare them. */
  readonly inferred: Map<string, string>;
}

export function rejectInDriver(
  node: Node,
  fix = 'see the driver subset in docs/architecture.md',
): never {
  reject(node, `this ${node.getKindName()} is outside the driver subset`, fix);
}

const PLAIN_TYPES: Record<string, string> = {
  number: 'int',
  float: 'float',
  string: 'str',
  boolean: 'bool',
  void: 'None',
};

export function pythonType(node: Node | undefined, owner: Node, file: Translation): string {
  if (!node) reject(owner, 'this needs a type annotation', 'annotate it');
  const text = node.getText();
  if (Object.hasOwn(PLAIN_TYPES, text)) return PLAIN_TYPES[text];
  if (text === 'never') {
    file.needs.add('NoReturn');
    return 'NoReturn';
  }
  const inner = (child: Node): string => pythonType(child, node, file);
  if (Node.isArrayTypeNode(node)) return `list[${inner(node.getElementTypeNode())}]`;
  if (Node.isUnionTypeNode(node)) return node.getTypeNodes().map(inner).join(' | ');
  if (!Node.isTypeReference(node)) rejectInDriver(node);
  const [name, args] = [node.getTypeName().getText(), node.getTypeArguments().map(inner)];
  if (name === 'Promise') return args[0];
  if (name === 'Record') return `dict[${args.join(', ')}]`;
  return args.length === 0 ? name : rejectInDriver(node);
}

const OPERATORS: Record<string, string> = {
  '===': '==',
  '!==': '!=',
  ...Object.fromEntries('+ - * / ** < <= > >= = += -= *='.split(' ').map((same) => [same, same])),
};

const MATH: Record<string, string> = {
  'Math.min': 'min',
  'Math.max': 'max',
  'Math.floor': 'math.floor',
  'Math.ceil': 'math.ceil',
};

type Handler<N> = (node: N, file: Translation) => string;

const HANDLERS: { [Kind in keyof Kinds]?: Handler<Kinds[Kind]> } = {
  [SyntaxKind.NumericLiteral]: (node) => node.getText(),
  [SyntaxKind.StringLiteral]: (node, file) => JSON.stringify(respell(node.getLiteralText(), file)),
  [SyntaxKind.TrueKeyword]: () => 'True',
  [SyntaxKind.FalseKeyword]: () => 'False',
  [SyntaxKind.ThisKeyword]: () => 'self',
  [SyntaxKind.Identifier]: (node) =>
    ['undefined', 'NaN', 'Infinity'].includes(node.getText())
      ? rejectInDriver(node)
      : variableName(node.getText()),
  [SyntaxKind.AwaitExpression]: (node, file) => python(node.getExpression(), file),
  [SyntaxKind.ParenthesizedExpression]: (node, file) => {
    const inner = node.getExpression();
    const isCall =
      Node.isAwaitExpression(inner) ||
      (Node.isBinaryExpression(inner) && inner.getOperatorToken().getText() === 'instanceof');
    return isCall ? python(inner, file) : `(${python(inner, file)})`;
  },
  [SyntaxKind.PrefixUnaryExpression]: (node, file) => {
    const token = node.getOperatorToken();
    if (token === SyntaxKind.MinusToken) return `-${python(node.getOperand(), file)}`;
    // `not` binds more loosely than `!`, which matters only beside a comparison.
    const parent = node.getParent();
    const compared =
      Node.isBinaryExpression(parent) && /==$/.test(parent.getOperatorToken().getText());
    if (token !== SyntaxKind.ExclamationToken || compared) rejectInDriver(node);
    return `not ${condition(node.getOperand(), file)}`;
  },
  [SyntaxKind.ConditionalExpression]: (node, file) => {
    const yes = python(node.getWhenTrue(), file);
    const chosen = Node.isConditionalExpression(node.getWhenTrue()) ? `(${yes})` : yes;
    return `${chosen} if ${condition(node.getCondition(), file)} else ${python(node.getWhenFalse(), file)}`;
  },
  [SyntaxKind.ArrayLiteralExpression]: (node, file) => `[${list(node.getElements(), file)}]`,
  [SyntaxKind.ElementAccessExpression]: (node, file) =>
    `${python(node.getExpression(), file)}[${python(node.getArgumentExpressionOrThrow(), file)}]`,
  [SyntaxKind.BinaryExpression]: binary,
  [SyntaxKind.PropertyAccessExpression]: member,
  [SyntaxKind.CallExpression]: call,
  [SyntaxKind.NewExpression]: construct,
  [SyntaxKind.ObjectLiteralExpression]: record,
  [SyntaxKind.TemplateExpression]: template,
};

export function python(node: Node, file: Translation): string {
  const handler = HANDLERS[node.getKind() as keyof typeof HANDLERS] as Handler<Node> | undefined;
  return handler ? handler(node, file) : rejectInDriver(node);
}

/** The languages disagree on which other values are true. */
export function condition(node: Node, file: Translation): string {
  const type = node.getType();
  if (type.isBoolean() || type.isBooleanLiteral()) return python(node, file);
  reject(node, 'a driver’s conditions are booleans', 'compare it, as in `count > 0`');
}

const list = (nodes: readonly Node[], file: Translation): string =>
  nodes.map((node) => python(node, file)).join(', ');

function respell(text: string, { parameters }: Translation): string {
  return text.replace(/\w+/g, (word) => (parameters.includes(word) ? memberName(word) : word));
}

function binary(node: BinaryExpression, file: Translation): string {
  const [left, right] = [node.getLeft(), node.getRight()];
  const operator = node.getOperatorToken().getText();
  if (operator === '&&' || operator === '||') {
    return `${condition(left, file)} ${operator === '&&' ? 'and' : 'or'} ${condition(right, file)}`;
  }
  if (operator === 'instanceof') return `isinstance(${list([left, right], file)})`;
  const isComparison = (side: Node): boolean =>
    Node.isBinaryExpression(side) && /^([<>]=?|[=!]==)$/.test(side.getOperatorToken().getText());
  // Python would chain the comparisons, and compare objects by their fields.
  if (
    isComparison(node) &&
    [left, right].some((side) => isComparison(side) || side.getType().isObject())
  ) {
    rejectInDriver(node, 'compare numbers, strings or booleans, one comparison at a time');
  }
  if (operator === '**' && !Node.isNumericLiteral(right)) {
    // mypy cannot know that such a power is an integer.
    if (left.getText() !== '2') rejectInDriver(node, 'raise only 2 to a power that varies');
    return `(1 << ${python(right, file)})`;
  }
  if (!Object.hasOwn(OPERATORS, operator)) rejectInDriver(node, 'use + - * / ** or a comparison');
  return `${python(left, file)} ${OPERATORS[operator]} ${python(right, file)}`;
}

function member(node: PropertyAccessExpression, file: Translation): string {
  const owner = node.getExpression();
  const declaration = node.getNameNode().getSymbol()?.getDeclarations().at(0);
  if (owner.getType().isArray() && node.getName() === 'length')
    return `len(${python(owner, file)})`;
  if (!declaration || /\/lib\.[\w.]+\.d\.ts$/.test(declaration.getSourceFile().getFilePath())) {
    const fix = `of the standard library, use only ${Object.keys(MATH).join(', ')}, length and push`;
    rejectInDriver(node, fix);
  }
  const isPrivate = Node.isModifierable(declaration) && declaration.hasModifier('private');
  return `${python(owner, file)}.${isPrivate ? '_' : ''}${memberName(node.getName())}`;
}

function call(node: CallExpression, file: Translation): string {
  const callee = node.getExpression();
  const args = list(node.getArguments(), file);
  if (Object.hasOwn(MATH, callee.getText())) {
    const name = MATH[callee.getText()];
    if (name.startsWith('math.')) file.needs.add('math');
    return `${name}(${args})`;
  }
  if (Node.isPropertyAccessExpression(callee) && callee.getName() === 'push') {
    const owner = callee.getExpression();
    if (owner.getType().isArray()) return `${python(owner, file)}.append(${args})`;
  }
  // Python runs the call at once, so TypeScript must not let it overlap anything.
  if (
    node.getType().getSymbol()?.getName() === 'Promise' &&
    !Node.isAwaitExpression(node.getParent())
  ) {
    rejectInDriver(node, 'await it at once');
  }
  return `${python(callee, file)}(${args})`;
}

function fieldsOf(node: ObjectLiteralExpression, file: Translation): [string, string][] {
  return node.getProperties().map((field) => {
    if (Node.isShorthandPropertyAssignment(field))
      return [field.getName(), variableName(field.getName())];
    if (!Node.isPropertyAssignment(field)) rejectInDriver(field);
    return [field.getName(), python(field.getInitializerOrThrow(), file)];
  });
}

const keywords = (node: ObjectLiteralExpression, file: Translation): string =>
  fieldsOf(node, file)
    .map(([name, value]) => `${memberName(name)}=${value}`)
    .join(', ');

/** An error's details become keyword arguments. */
function construct(node: NewExpression, file: Translation): string {
  const name = node.getExpression().getText();
  const args = node
    .getArguments()
    .map((arg) =>
      name.endsWith('Error') && Node.isObjectLiteralExpression(arg)
        ? keywords(arg, file)
        : python(arg, file),
    );
  return `${name}(${args.join(', ')})`;
}

/** A value of an interface is a dataclass, and one of a `Record` is a dict. */
function record(node: ObjectLiteralExpression, file: Translation): string {
  const expected = node.getContextualType();
  // In an async function, a returned value may also be a promise of one.
  const candidates = expected?.isUnion() ? expected.getUnionTypes() : expected ? [expected] : [];
  const type = candidates.find((option) => !option.getSymbol()?.getName().startsWith('Promise'));
  if (type?.isInterface()) {
    const symbol = type.getSymbolOrThrow();
    // TypeScript needs no import for a type that it infers, but Python names it.
    if (!node.getSourceFile().getLocal(symbol.getName())) {
      file.inferred.set(
        symbol.getName(),
        symbol.getDeclarations()[0].getSourceFile().getFilePath(),
      );
    }
    return `${symbol.getName()}(${keywords(node, file)})`;
  }
  if (!type?.getStringIndexType())
    rejectInDriver(node, 'annotate it with an interface or a Record');
  const entries = fieldsOf(node, file).map(([name, value]) => `${JSON.stringify(name)}: ${value}`);
  return `{${entries.join(', ')}}`;
}

function template(node: TemplateExpression, file: Translation): string {
  const literal = (text: string): string =>
    JSON.stringify(respell(text, file)).slice(1, -1).replace(/[{}]/g, '$&$&');
  const spans = node.getTemplateSpans().map((span) => {
    const value = python(span.getExpression(), file);
    if (/["{}:!]/.test(value)) rejectInDriver(span, 'give this value its own `const`');
    return `{${value}}${literal(span.getLiteral().getLiteralText())}`;
  });
  return `f"${literal(node.getHead().getLiteralText())}${spans.join('')}"`;
}
