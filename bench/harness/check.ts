type Numbers = ArrayLike<number | bigint>;

export function checkEqual(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`wrong result: ${what} is ${actual}, not ${expected}`);
}

export function checkArray(what: string, actual: Numbers, expected: Numbers): void {
  checkEqual(`the length of ${what}`, actual.length, expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (actual[i] !== expected[i]) {
      throw new Error(`wrong result: ${what}[${i}] is ${actual[i]}, not ${expected[i]}`);
    }
  }
}
