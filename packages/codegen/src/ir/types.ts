export type ScalarName = 'bool' | 'u8' | 'u32' | 'i32' | 'f32' | 'u64' | 'i64';

export interface ScalarType {
  readonly kind: 'scalar';
  readonly name: ScalarName;
}

export interface WordsType {
  readonly kind: 'words';
  readonly length: number;
}

export interface StructType {
  readonly kind: 'struct';
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly type: Type }[];
}

export type Type =
  ScalarType | WordsType | StructType | { readonly kind: 'bucket' } | { readonly kind: 'void' };

const scalar = (name: ScalarName): ScalarType => ({ kind: 'scalar', name });

export const BOOL = scalar('bool');
export const U8 = scalar('u8');
export const U32 = scalar('u32');
export const I32 = scalar('i32');
export const F32 = scalar('f32');
export const U64 = scalar('u64');
export const I64 = scalar('i64');
export const BUCKET: Type = { kind: 'bucket' };
export const VOID: Type = { kind: 'void' };

export const NUMBER_TYPES: ReadonlyMap<string, ScalarType> = new Map(
  [U32, I32, F32, U64, I64].map((type) => [type.name, type]),
);

export const isWide = (type: Type): boolean => type === U64 || type === I64;
export const isSigned = (type: Type): boolean => type === I32 || type === I64;
export const isInteger = (type: Type): boolean => type === U32 || type === I32 || isWide(type);
export const isNumber = (type: Type): boolean => isInteger(type) || type === F32;
export const bitsOf = (type: Type): number => (isWide(type) ? 64 : 32);

export function sameType(a: Type, b: Type): boolean {
  return a === b || (a.kind === 'words' && b.kind === 'words' && a.length === b.length);
}

/** The type as a kernel source spells it. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case 'scalar':
      return type === BOOL ? 'boolean' : type.name;
    case 'words':
      return `Words<${type.length}>`;
    case 'struct':
      return type.name;
    case 'bucket':
      return 'Bucket';
    case 'void':
      return 'void';
  }
}
