/** Prints a structure's driver, file by file, as synchronous typed Python. */
import { join } from 'node:path';
import {
  Node,
  Project,
  type ClassDeclaration,
  type FunctionDeclaration,
  type ImportDeclaration,
  type InterfaceDeclaration,
  type JSDocableNode,
  type MethodDeclaration,
  type ModifierableNode,
  type ParameterDeclaration,
  type SourceFile,
} from 'ts-morph';
import { python, pythonType, rejectInDriver, type Translation } from './expressions.js';
import { commentsAbove, statement, suite } from './statements.js';
import {
  LINE_WIDTH,
  docstring,
  foldLongLines,
  memberName,
  moduleName,
  nest,
  variableName,
} from './text.js';

const RUNTIME = '@warpsmith/runtime/structure';
const PYTHON_RUNTIME = 'warpsmith._runtime.structure';

/** A comment at the very start describes the file. */
function docOf(node: JSDocableNode): string[] {
  const own = node.getJsDocs().filter((doc) => doc.getStart() > 0);
  return docstring(own.at(-1)?.getDescription().trim() ?? '');
}

const attribute = (node: ModifierableNode & { getName(): string }): string =>
  (node.hasModifier('private') ? '_' : '') + memberName(node.getName());

function parameterList(parameters: readonly ParameterDeclaration[], file: Translation): string[] {
  return parameters.map((node) => {
    if (node.isOptional()) rejectInDriver(node, 'make the parameter required');
    return `${variableName(node.getName())}: ${pythonType(node.getTypeNode(), node, file)}`;
  });
}

function routine(node: FunctionDeclaration | MethodDeclaration, file: Translation): string[] {
  const isMethod = Node.isMethodDeclaration(node);
  if (isMethod && node.isStatic()) rejectInDriver(node, 'make it a function');
  const name = isMethod ? attribute(node) : variableName(node.getNameOrThrow());
  const parameters = [...(isMethod ? ['self'] : []), ...parameterList(node.getParameters(), file)];
  return [
    `def ${name}(${parameters.join(', ')}) -> ${pythonType(node.getReturnTypeNode(), node, file)}:`,
    ...nest(docOf(node)),
    ...suite(node.getBodyOrThrow(), file),
  ];
}

/** An interface of methods alone. Its classes may name their parameters as they like. */
function protocol(node: InterfaceDeclaration, file: Translation): string[] {
  file.needs.add('Protocol');
  const methods = node.getMethods().flatMap((method) => {
    const parameters = ['self', ...parameterList(method.getParameters(), file), '/'].join(', ');
    const returns = pythonType(method.getReturnTypeNode(), method, file);
    return [
      '',
      ...commentsAbove(method),
      `def ${memberName(method.getName())}(${parameters}) -> ${returns}: ...`,
    ];
  });
  return [`class ${node.getName()}(Protocol):`, ...nest([...docOf(node), ...methods])];
}

function dataclass(node: InterfaceDeclaration, file: Translation): string[] {
  const plain = node
    .getProperties()
    .every((field) => field.isReadonly() && !field.hasQuestionToken());
  if (
    !plain ||
    node.getMembers().length > node.getProperties().length ||
    node.getExtends().length
  ) {
    rejectInDriver(node, 'give an interface only methods, or only required, readonly fields');
  }
  file.needs.add('dataclass');
  const fields = node
    .getProperties()
    .flatMap((field) => [
      ...commentsAbove(field),
      `${memberName(field.getName())}: ${pythonType(field.getTypeNode(), field, file)}`,
    ]);
  const doc = docOf(node);
  return [
    '@dataclass(frozen=True)',
    `class ${node.getName()}:`,
    ...nest([...doc, ...(doc.length ? [''] : []), ...fields]),
  ];
}

const isProtocol = (node: InterfaceDeclaration): boolean =>
  node.getMethods().length === node.getMembers().length && node.getExtends().length === 0;

function initialiser(node: ClassDeclaration, file: Translation): string[] {
  const constructor = node.getConstructors().at(0);
  const parameters = constructor?.getParameters() ?? [];
  const stored = parameters
    .filter((parameter) => parameter.isParameterProperty())
    .map((parameter) => `self.${attribute(parameter)} = ${variableName(parameter.getName())}`);
  const fields = node.getProperties().flatMap((field) => {
    const type = field.getTypeNode() ? `: ${pythonType(field.getTypeNode(), field, file)}` : '';
    const value = field.getInitializer() ? ` = ${python(field.getInitializerOrThrow(), file)}` : '';
    return [...commentsAbove(field), `self.${attribute(field)}${type}${value}`];
  });
  const body = constructor?.getStatements().flatMap((inner) => statement(inner, file)) ?? [];
  return [
    `def __init__(${['self', ...parameterList(parameters, file)].join(', ')}) -> None:`,
    ...nest([...(constructor ? docOf(constructor) : []), ...stored, ...fields, ...body]),
  ];
}

function classOf(node: ClassDeclaration, file: Translation): string[] {
  const known =
    node.getConstructors().length + node.getProperties().length + node.getMethods().length;
  if (node.getExtends() || node.getMembers().length > known) {
    rejectInDriver(node, 'give a class only fields, a constructor and methods');
  }
  const parts = [
    docOf(node),
    initialiser(node, file),
    ...node.getMethods().map((m) => routine(m, file)),
  ];
  const body = parts
    .filter((part) => part.length > 0)
    .flatMap((part, i) => (i ? ['', ...part] : part));
  return [`class ${node.getName()}:`, ...nest(body)];
}

/** What a driver may import that each language has its own of. */
const TWINS = new Map([
  [RUNTIME, PYTHON_RUNTIME],
  ['@warpsmith/toolkit', 'warpsmith._toolkit'],
]);

/** Launchers are printed beside the driver, and each package's driver beside the others. */
function pythonModuleOf(from: string): string | undefined {
  const borrowed = /^@warpsmith\/(\w+)\/driver\/([\w-]+)$/.exec(from);
  if (borrowed) return `..${borrowed[1]}.${moduleName(borrowed[2])}`;
  const own = /^(?:\.|\.\.\/generated)\/([\w-]+)(?:\.js|\/index\.mjs)$/.exec(from);
  return own ? `.${moduleName(own[1])}` : TWINS.get(from);
}

function importOf(node: ImportDeclaration): string[] {
  const from = node.getModuleSpecifierValue();
  const module = pythonModuleOf(from);
  if (!module) rejectInDriver(node, `import only ${RUNTIME}, other driver files and launchers`);
  const names = node
    .getNamedImports()
    .map((name) => name.getName())
    .filter((name) => name !== 'float');
  const list = names.map(variableName).sort().join(', ');
  const line = `from ${module} import ${list}`;
  // Brackets let a long line be folded.
  return list === '' ? [] : [line.length > LINE_WIDTH ? `from ${module} import (${list})` : line];
}

function inferredImport([name, path]: [string, string]): string {
  const [, owner, stem] =
    /([^/]+)\/(?:src|dist)\/(?:driver|generated)\/([\w-]+)\./.exec(path) ?? [];
  return `from ${owner ? `..${owner}.${moduleName(stem)}` : PYTHON_RUNTIME} import ${name}`;
}

export function printDriverFile(source: SourceFile, parameters: readonly string[]): string {
  const file: Translation = { parameters, needs: new Set(), inferred: new Map() };
  let body = '';
  let afterConstant = false;
  for (const node of source.getStatements().filter((s) => !Node.isImportDeclaration(s))) {
    const isConstant = Node.isVariableStatement(node);
    if (isConstant && node.getDeclarationKind() !== 'const')
      rejectInDriver(node, 'keep state in a class');
    const lines = Node.isClassDeclaration(node)
      ? classOf(node, file)
      : Node.isInterfaceDeclaration(node)
        ? (isProtocol(node) ? protocol : dataclass)(node, file)
        : Node.isFunctionDeclaration(node)
          ? routine(node, file)
          : isConstant
            ? statement(node, file)
            : rejectInDriver(node);
    body += `${isConstant && afterConstant ? '\n' : '\n\n\n'}${lines.join('\n')}`;
    afterConstant = isConstant;
  }
  const summary = /^\/\*\*([^]*?)\*\//
    .exec(source.getFullText())?.[1]
    .replace(/^ \* ?/gm, '')
    .trim();
  const standard = {
    math: 'import math',
    dataclass: 'from dataclasses import dataclass',
    NoReturn: 'from typing import NoReturn',
    Protocol: 'from typing import Protocol',
  };
  const head = [
    [
      `# Generated by Warpsmith from ${source.getBaseName()}. Do not edit.`,
      ...docstring(summary ?? ''),
    ],
    ['from __future__ import annotations'],
    Object.entries(standard).flatMap(([name, line]) =>
      file.needs.has(name as keyof typeof standard) ? [line] : [],
    ),
    [
      ...source.getImportDeclarations().flatMap(importOf),
      ...[...file.inferred].map(inferredImport),
    ],
  ];
  const paragraphs = head.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return foldLongLines(`${paragraphs.join('\n\n')}${body}\n`);
}

/** The Python for each file of the package's `src/driver`, whose launchers must already exist. */
export function printDriver(root: string, parameters: readonly string[]): Map<string, string> {
  const project = new Project({
    tsConfigFilePath: join(root, 'tsconfig.json'),
    skipAddingFilesFromTsConfig: true,
  });
  const sources = project.addSourceFilesAtPaths(join(root, 'src/driver/*.ts'));
  return new Map(
    sources.map((source) => [
      `${moduleName(source.getBaseNameWithoutExtension())}.py`,
      printDriverFile(source, parameters),
    ]),
  );
}
