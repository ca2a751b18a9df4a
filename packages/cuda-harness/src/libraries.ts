import { fileURLToPath } from 'node:url';

export const WIDTHS = [4, 8, 16, 32, 64] as const;
export type Width = (typeof WIDTHS)[number];

export const libraryName = (width: Width): string => `libcuda-harness-${width}.so`;

export const libraryPath = (width: Width): string =>
  fileURLToPath(new URL(`../prebuilt/${libraryName(width)}`, import.meta.url));
