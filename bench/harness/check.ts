type Numbers = ArrayLike<number | bigint>;

export function checkEqual(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`wrong result: ${what} is ${actual}, not ${expected}`);
}

export const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

function haveSameBytes(a: Numbers, b: Numbers): boolean {
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b)) return false;
  return a.constructor === b.constructor && Buffer.compare(bytesOf(a), bytesOf(b)) === 0;
}

export function checkArray(what: string, actual: Numbers, expected: Numbers): void {
  if (haveSameBytes(actual, expected)) return;
  checkEqual(`the length of ${what}`, actual.length, expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (actual[i] !== expected[i]) {
      throw new Error(`wrong result: ${what}[${i}] is ${actual[i]}, not ${expected[i]}`);
    }
  }
}
