/** Reads type annotations. */
import { Node, SyntaxKind, type InterfaceDeclaration, type TypeReferenceNode } from 'ts-morph';
import type { BufferResource, View } from '../ir/nodes.js';
import { BOOL, BUCKET, NUMBER_TYPES, U32, U8, VOID, type Type } from '../ir/types.js';
import { constantNumber } from './expressions.js';
import { safeName } from './names.js';
import { reject } from './reject.js';
import { Scope, idOf, type ModuleContext } from './scope.js';
import { fieldsOfView, viewOf } from './views.js';

/** The types of what exists only at generation time. */
export type StaticType =
  | { readonly kind: 'buffer'; readonly element: BufferResource['element'] }
  | { readonly kind: 'constant'; readonly type: Type }
  | { readonly kind: 'function' }
  | {
      readonly kind: 'record';
      readonly name: string;
      readonly fields: readonly Field[];
      readonly view?: View;
    };

export type DeclaredType = Type | StaticType;

interface Field {
  readonly name: string;
  readonly type: DeclaredType;
  readonly node: Node;
}

const MAX_WORDS = 64;
const INDEX_TYPES = ['ItemIndex', 'GroupIndex', 'LocalIndex'];
const TYPE_FIX = 'use u32, i32, f32, u64, i64, boolean, Words<N>, Buffer<T> or an interface';

export const isStaticType = (type: DeclaredType): type is StaticType =>
  ['buffer', 'constant', 'function', 'record'].includes(type.kind);

/** `owner` is blamed when the annotation is missing. */
export function declaredType(node: Node | undefined, owner: Node, scope: Scope): DeclaredType {
  if (!node) reject(owner, 'this needs a type annotation', TYPE_FIX);
  const kind = node.getKind();
  if (kind === SyntaxKind.BooleanKeyword) return BOOL;
  if (kind === SyntaxKind.VoidKeyword) return VOID;
  if (kind === SyntaxKind.FunctionType) return { kind: 'function' };
  if (Node.isTypeReference(node)) {
    const definition = scope.module.sources
      .visibleIn(node.getSourceFile())
      .get(node.getTypeName().getText());
    if (typeof definition === 'string') return primitiveType(definition, node, scope);
    if (Node.isImportSpecifier(definition)) {
      return viewType(viewOf(definition, node, scope.module), scope.module);
    }
    if (Node.isInterfaceDeclaration(definition)) {
      return guarded(definition, scope, (top) => interfaceType(definition, top));
    }
    if (Node.isTypeAliasDeclaration(definition)) {
      return guarded(definition, scope, (top) => declaredType(definition.getTypeNode(), node, top));
    }
  }
  reject(node, `\`${node.getText()}\` is not a kernel type`, TYPE_FIX);
}

export function viewType(view: View, module: ModuleContext): DeclaredType {
  const type = interfaceType(fieldsOfView(view, module), new Scope(module.within(view)));
  return { ...(type as StaticType & { kind: 'record' }), name: view.className, view };
}

export function runTimeType(node: Node | undefined, owner: Node, scope: Scope): Type {
  const type = declaredType(node, owner, scope);
  if (isStaticType(type)) {
    reject(
      node!,
      `\`${node!.getText()}\` exists only at generation time`,
      'pass it as a parameter',
    );
  }
  if (type === U8) reject(node!, 'u8 is only an element of buffers', 'use u32 here');
  return type;
}

export function elementType(
  node: Node | undefined,
  owner: Node,
  scope: Scope,
): BufferResource['element'] {
  const type = declaredType(node, owner, scope);
  if (type.kind === 'words' || (type.kind === 'scalar' && type !== BOOL)) return type;
  reject(node!, `a buffer cannot hold \`${node!.getText()}\``, 'use a number type or Words<N>');
}

/** Resolves a declared type where it stands, at the top level, whatever locals its user has. */
function guarded(
  definition: Node,
  scope: Scope,
  resolve: (top: Scope) => DeclaredType,
): DeclaredType {
  const { underway } = scope.module;
  if (underway.has(definition)) {
    reject(definition, 'this type contains itself', 'store an index into a buffer instead');
  }
  underway.add(definition);
  const type = resolve(new Scope(scope.module));
  underway.delete(definition);
  return type;
}

function primitiveType(name: string, node: TypeReferenceNode, scope: Scope): DeclaredType {
  const argument = node.getTypeArguments().at(0);
  if (INDEX_TYPES.includes(name)) return U32;
  switch (name) {
    case 'u8':
      return U8;
    case 'Bucket':
      return BUCKET;
    case 'Buffer':
      return { kind: 'buffer', element: elementType(argument, node, scope) };
    case 'Const':
      return { kind: 'constant', type: runTimeType(argument, node, scope) };
    case 'Words':
      return { kind: 'words', length: wordCount(argument ?? node, scope) };
    case 'SpecType': {
      const named = scope.module.constants[argument?.getText().slice(1, -1) ?? ''];
      if (scope.module.viewId && typeof named === 'number') return { kind: 'words', length: named };
      return (
        NUMBER_TYPES.get(String(named)) ??
        reject(node, 'the spec names no type here', 'name a constant whose value is a number type')
      );
    }
    default:
      return NUMBER_TYPES.get(name) ?? reject(node, `\`${name}\` is not a kernel type`, TYPE_FIX);
  }
}

function wordCount(node: Node, scope: Scope): number {
  const count = Node.isTypeQuery(node)
    ? constantNumber(node.getExprName(), scope)
    : Number(node.getText());
  if (!Number.isInteger(count) || count < 1 || count > MAX_WORDS) {
    reject(node, `Words takes 1 to ${MAX_WORDS} words`, 'write Words<2> or Words<typeof CONSTANT>');
  }
  return count;
}

/** An interface with a buffer in it is a record of kernel parameters; any other is a struct. */
function interfaceType(node: InterfaceDeclaration, scope: Scope): DeclaredType {
  const known = scope.module.structs.get(node);
  if (known) return known;
  const properties = node.getProperties();
  const plain = properties.length === node.getMembers().length && node.getExtends().length === 0;
  if (!plain || properties.length === 0 || properties.some((p) => p.hasQuestionToken())) {
    reject(node, 'an interface holds only required fields', 'list each field as `name: type`');
  }
  const fields = properties.map((property) => ({
    name: property.getName(),
    type: declaredType(property.getTypeNode(), property, scope),
    node: property,
  }));
  if (fields.some((field) => isStaticType(field.type))) {
    return { kind: 'record', name: node.getName(), fields };
  }
  const spellings = fields.map(({ name }) => safeName(name));
  const clash = fields.find(({ name }, position) => spellings.indexOf(safeName(name)) < position);
  if (clash) {
    reject(clash.node, `two fields are both written \`${safeName(clash.name)}\``, 'rename one');
  }
  const struct = {
    kind: 'struct',
    name: scope.module.claimName(node.getName(), idOf(node)),
    fields: fields.map(({ name, node: field }) => ({
      name: safeName(name),
      type: runTimeType(field.getTypeNode(), field, scope),
    })),
  } as const;
  scope.module.structs.set(node, struct);
  return struct;
}
