/** Prints a driver's statements as Python. */
import {
  Node,
  SyntaxKind,
  type ForStatement,
  type IfStatement,
  type ImplementedKindToNodeMappings as Kinds,
  type TryStatement,
  type VariableDeclaration,
  type VariableDeclarationList,
} from 'ts-morph';
import { condition, python, pythonType, rejectInDriver, type Translation } from './expressions.js';
import { nest, variableName } from './text.js';

type Handler<N> = (node: N, file: Translation) => string[];

const HANDLERS: { [Kind in keyof Kinds]?: Handler<Kinds[Kind]> } = {
  [SyntaxKind.VariableStatement]: (node, file) => declare(node.getDeclarationList(), file),
  [SyntaxKind.ExpressionStatement]: (node, file) => [python(node.getExpression(), file)],
  [SyntaxKind.ReturnStatement]: (node, file) => {
    const value = node.getExpression();
    return [value ? `return ${python(value, file)}` : 'return'];
  },
  [SyntaxKind.ThrowStatement]: (node, file) => {
    const caught = node.getFirstAncestorByKind(SyntaxKind.CatchClause)?.getVariableDeclaration();
    const again = caught?.getName() === node.getExpression().getText();
    return [again ? 'raise' : `raise ${python(node.getExpression(), file)}`];
  },
  [SyntaxKind.BreakStatement]: (node) => (node.getLabel() ? rejectInDriver(node) : ['break']),
  [SyntaxKind.WhileStatement]: (node, file) => [
    `while ${condition(node.getExpression(), file)}:`,
    ...suite(node.getStatement(), file),
  ],
  [SyntaxKind.ForOfStatement]: (node, file) => {
    const item = node.getInitializer();
    if (!Node.isVariableDeclarationList(item)) rejectInDriver(item);
    const header = `for ${localName(item.getDeclarations()[0])} in ${python(node.getExpression(), file)}:`;
    return [header, ...suite(node.getStatement(), file)];
  },
  [SyntaxKind.IfStatement]: (node, file) => branches(node, 'if', file),
  [SyntaxKind.ForStatement]: countingLoop,
  [SyntaxKind.TryStatement]: guarded,
};

export function commentsAbove(node: Node): string[] {
  return node
    .getLeadingCommentRanges()
    .filter((range) => range.getPos() > 0)
    .flatMap((range) => range.getText().split('\n'))
    .map((line) => line.replace(/^\s*(\/\/|\/\*\*|\*(?!\/)) ?|\s*\*\/$/g, ''))
    .filter(Boolean)
    .map((line) => `# ${line}`);
}

export function statement(node: Node, file: Translation): string[] {
  const handler = HANDLERS[node.getKind() as keyof typeof HANDLERS] as Handler<Node> | undefined;
  return [...commentsAbove(node), ...(handler ? handler(node, file) : rejectInDriver(node))];
}

/** An indented block. */
export function suite(node: Node, file: Translation): string[] {
  const lines = (Node.isBlock(node) ? node.getStatements() : [node]).flatMap((s) =>
    statement(s, file),
  );
  return nest(lines.length > 0 ? lines : ['pass']);
}

/** Python's locals live for the whole function, so a name may not hide another. */
function localName(node: VariableDeclaration): string {
  if (!Node.isIdentifier(node.getNameNode())) rejectInDriver(node.getNameNode());
  const name = node.getName();
  const declaring = node.getAncestors().filter((scope) => scope.getLocal(name) !== undefined);
  if (declaring.length > 1) rejectInDriver(node, `rename it: it hides another \`${name}\``);
  return variableName(name);
}

function declare(list: VariableDeclarationList, file: Translation): string[] {
  return list.getDeclarations().map((node) => {
    const annotation = node.getTypeNode() ? `: ${pythonType(node.getTypeNode(), node, file)}` : '';
    const value = node.getInitializer() ?? rejectInDriver(node, 'give it a value');
    return `${localName(node)}${annotation} = ${python(value, file)}`;
  });
}

function branches(node: IfStatement, keyword: string, file: Translation): string[] {
  const head = [
    `${keyword} ${condition(node.getExpression(), file)}:`,
    ...suite(node.getThenStatement(), file),
  ];
  const rest = node.getElseStatement();
  if (!rest) return head;
  return [
    ...head,
    ...(Node.isIfStatement(rest) ? branches(rest, 'elif', file) : ['else:', ...suite(rest, file)]),
  ];
}

/** The subset has no `continue`, so the update can end the body. */
function countingLoop(node: ForStatement, file: Translation): string[] {
  const [start, test, update] = [node.getInitializer(), node.getCondition(), node.getIncrementor()];
  if (!Node.isVariableDeclarationList(start) || !test || !update)
    rejectInDriver(node, 'use `while`');
  return [
    ...declare(start, file),
    `while ${condition(test, file)}:`,
    ...suite(node.getStatement(), file),
    ...nest([python(update, file)]),
  ];
}

/** A `catch` takes interrupts too, since drivers use it to undo and then throw again. */
function guarded(node: TryStatement, file: Translation): string[] {
  const lines = ['try:', ...suite(node.getTryBlock(), file)];
  const [handler, cleanup] = [node.getCatchClause(), node.getFinallyBlock()];
  if (handler) {
    const body = suite(handler.getBlock(), file);
    const name = variableName(handler.getVariableDeclarationOrThrow().getName());
    const isUsed = body.some((line) => new RegExp(`\\b${name}\\b`).test(line));
    lines.push(`except BaseException${isUsed ? ` as ${name}` : ''}:`, ...body);
  }
  return cleanup ? [...lines, 'finally:', ...suite(cleanup, file)] : lines;
}
