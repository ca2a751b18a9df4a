import { relative } from 'node:path';
import type { Node } from 'ts-morph';
import { SubsetError } from '../errors.js';

/** Stops with the place, the offending line and what to write instead. */
export function reject(
  node: Node,
  problem: string,
  fix: string,
  position = node.getStart(),
): never {
  const file = node.getSourceFile();
  const { line, column } = file.getLineAndColumnAtPos(position);
  const text = file.getFullText().split(/\r?\n/)[line - 1];
  const path = relative(process.cwd(), file.getFilePath());
  throw new SubsetError(
    `${path}:${line}:${column}: ${problem}\n  ${text}\n  ${' '.repeat(column - 1)}^\n  fix: ${fix}`,
  );
}

const FIXES: Record<string, string> = {
  ArrowFunction: 'declare a function at the top of the file',
  AsExpression: 'convert with u32(x), i32(x), f32(x), u64(x), i64(x) or bitcast<T>(x)',
  AwaitExpression: 'kernels are synchronous: await in the driver',
  ClassDeclaration: 'use an interface and functions that take it',
  DoStatement: 'use `while (true)` with a `break` at the end',
  EnumDeclaration: 'declare `const` numbers',
  ForInStatement: 'use `for (let i: u32 = 0; i < n; i++)`',
  ForOfStatement: 'use `for (let i: u32 = 0; i < n; i++)`',
  FunctionDeclaration: 'move the function to the top of the file',
  LabeledStatement: 'set a flag and test it in the outer loop, or return from a function',
  NewExpression: 'kernels cannot allocate: take a Buffer parameter',
  PostfixUnaryExpression: 'put `++` or `--` in a statement of its own',
  SwitchStatement: 'use `if` and `else if`',
  TemplateExpression: 'kernels have no strings: use numbers',
  ThrowStatement: 'record the failure in a buffer and let the driver throw',
  TryStatement: 'kernels have no exceptions: return a status',
};

export function rejectConstruct(node: Node): never {
  const kind = node.getKindName();
  const words = kind.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  const fix = FIXES[kind] ?? 'use numbers, buffers, interfaces, functions, `if`, `for` and `while`';
  reject(node, `this ${words} is outside the kernel subset`, fix);
}
