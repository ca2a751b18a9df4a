/** Our structures as parameters of a user's kernel: `table: SlabHash<{ key: 'u64' }>`. */
import { closestName } from '@warpsmith/runtime/structure';
import {
  Node,
  SyntaxKind,
  type FunctionDeclaration,
  type ImportSpecifier,
  type InterfaceDeclaration,
  type TypeReferenceNode,
} from 'ts-morph';
import type { View } from '../ir/nodes.js';
import { reject } from './reject.js';
import type { Constants, Method, ModuleContext, Value } from './scope.js';
import { packageOfView } from './sources.js';

const OPTIONS_FIX = "write the options as a type, such as `{ key: 'u64'; keyLength: 2 }`";

function optionValue(node: Node, module: ModuleContext): Constants[string] {
  if (Node.isTypeQuery(node)) {
    const given = module.constants[node.getExprName().getText()];
    return (
      given ?? reject(node, 'this is not a constant from the command', 'use a `declare const`')
    );
  }
  const value = Node.isLiteralTypeNode(node) ? node.getLiteral() : undefined;
  if (Node.isStringLiteral(value) || Node.isNumericLiteral(value)) return value.getLiteralValue();
  if (Node.isTrueLiteral(value) || Node.isFalseLiteral(value)) return value.getLiteralValue();
  reject(node, 'an option has one value', OPTIONS_FIX);
}

function optionsOf(node: Node | undefined, module: ModuleContext): Constants {
  if (!node) return {};
  if (!Node.isTypeLiteral(node)) reject(node, 'these are not options', OPTIONS_FIX);
  const entries = node.getMembers().map((member) => {
    const type = member.isKind(SyntaxKind.PropertySignature) && member.getTypeNode();
    if (!type) reject(member, 'this is not an option', OPTIONS_FIX);
    return [member.getName().replace(/^['"]|['"]$/g, ''), optionValue(type, module)] as const;
  });
  return Object.fromEntries(entries);
}

export function viewOf(
  imported: ImportSpecifier,
  node: TypeReferenceNode,
  module: ModuleContext,
): View {
  const packageName = packageOfView(imported.getImportDeclaration().getModuleSpecifierValue())!;
  const options = optionsOf(node.getTypeArguments().at(0), module);
  if (!module.findView)
    reject(node, 'only a user’s kernel takes a structure', 'import its sources');
  return module.findView(packageName, imported.getName(), options, node);
}

const exportOf = ({ path }: View, name: string, { sources }: ModuleContext): unknown =>
  sources.exportsOf(sources.open(path)).get(name);

export const fieldsOfView = (view: View, module: ModuleContext): InterfaceDeclaration =>
  exportOf(view, 'View', module) as InterfaceDeclaration;

/** `node` is blamed if there is none of this name. */
export function methodOf(
  receiver: Value,
  view: View,
  name: string,
  node: Node,
  module: ModuleContext,
): Method {
  const names = Object.keys(view.methods);
  if (!names.includes(name)) {
    const near = closestName(name, names);
    const fix = near ? `did you mean \`${near}\`?` : `use one of ${names.join(', ')}`;
    reject(node, `in a kernel, this ${view.className} has no \`${name}\``, fix);
  }
  const declaration = exportOf(view, view.methods[name], module) as FunctionDeclaration;
  return { kind: 'method', declaration, receiver, module: module.within(view) };
}
