/** What each operator and conversion must give, worked out with BigInt and Math.fround. */

const integer = (name, bits, signed, Array, edges) => {
  const wrap = (value) => (signed ? BigInt.asIntN : BigInt.asUintN)(bits, value);
  return { name, bits, signed, Array, wrap, edges: edges.map(wrap) };
};

const EDGES_32 = [0n, 1n, -1n, 2n ** 31n, 7n, -7n, 31n, 32n, 2n ** 31n - 1n, 0x9e3779b9n];
const EDGES_64 = [0n, 1n, -1n, 2n ** 63n, 31n, 32n, 63n, 64n, 2n ** 32n - 1n, 2n ** 63n - 1n];
EDGES_64.push(2n ** 32n, 0x9e3779b97f4a7c21n);

export const TYPES = [
  integer('u32', 32, false, Uint32Array, EDGES_32),
  integer('i32', 32, true, Int32Array, EDGES_32),
  integer('u64', 64, false, BigUint64Array, EDGES_64),
  integer('i64', 64, true, BigInt64Array, EDGES_64),
  {
    name: 'f32',
    bits: 32,
    Array: Float32Array,
    wrap: Math.fround,
    edges: [0, 1, -1, -0.1, 2.75, 2 ** 24, 2 ** 31, -2.5e9, 5e9, 1e-10].map(Math.fround),
  },
];
const [U32, I32, U64, I64, F32] = TYPES;

const bitsOfFloat = (value) => BigInt(new Uint32Array(Float32Array.of(value).buffer)[0]);
const clamp = (value, low, high) => BigInt(Math.trunc(Math.min(Math.max(value, low), high)));

/** `text` is written over `A` and `B`. A model that gives `undefined` leaves the result open. */
const operation = (text, result, model, refused = () => false) => ({
  text,
  result,
  model,
  /** Whether this right operand is an error when it is a constant. */
  refused,
});

function shared(type) {
  const truth = (text, model) => operation(`u32(${text})`, U32, (a, b) => BigInt(model(a, b)));
  return [
    operation('A + B', type, (a, b) => a + b),
    operation('A - B', type, (a, b) => a - b),
    operation('A * B', type, (a, b) => a * b),
    operation('-A', type, (a) => -a),
    operation('min(A, B)', type, (a, b) => (a < b ? a : b)),
    operation('max(A, B)', type, (a, b) => (a > b ? a : b)),
    truth('A === B', (a, b) => a === b),
    truth('A !== B', (a, b) => a !== b),
    truth('A < B', (a, b) => a < b),
    truth('A <= B', (a, b) => a <= b),
    truth('A > B', (a, b) => a > b),
    truth('A >= B', (a, b) => a >= b),
  ];
}

function integerOperations(type) {
  const count = (b) => BigInt.asUintN(32, b) % BigInt(type.bits);
  const tooFar = (b) => BigInt.asUintN(32, b) >= type.bits;
  const isZero = (b) => b === 0n;
  const word = (value, n) => BigInt.asUintN(32, value >> (32n * n));
  return [
    operation('A & B', type, (a, b) => a & b),
    operation('A | B', type, (a, b) => a | b),
    operation('A ^ B', type, (a, b) => a ^ b),
    operation('~A', type, (a) => -a - 1n),
    operation('A << u32(B)', type, (a, b) => a * 2n ** count(b), tooFar),
    operation(`A ${type.signed ? '>>' : '>>>'} u32(B)`, type, (a, b) => a >> count(b), tooFar),
    ...[U32, I32, U64, I64].map((to) => operation(`${to.name}(A)`, to, (a) => a)),
    ...(type.bits === 32
      ? [
          operation('A / B', type, (a, b) => (b === 0n ? a : a / b), isZero),
          operation('A % B', type, (a, b) => (b === 0n ? 0n : a % b), isZero),
          operation('f32(A)', F32, Number),
        ]
      : []),
    ...(type === U32
      ? [
          operation('mulHigh(A, B)', U32, (a, b) => word(a * b, 1n)),
          operation('popcount(A)', U32, (a) => BigInt(a.toString(2).split('1').length - 1)),
          operation('lowestBit(A | 0x80000000)', U32, (a) =>
            BigInt(/0*$/.exec((a | (2n ** 31n)).toString(2))[0].length),
          ),
        ]
      : []),
  ];
}

const FLOAT_OPERATIONS = [
  operation(
    'A / B',
    F32,
    (a, b) => (b === 0 ? undefined : a / b),
    (b) => b === 0,
  ),
  operation('u32(A)', U32, (a) => clamp(a, 0, 4294967040)),
  operation('i32(A)', I32, (a) => clamp(a, -2147483648, 2147483520)),
  operation('bitcast<i32>(A)', I32, bitsOfFloat),
  operation('bitcast<f32>(bitcast<u32>(A) ^ 0x80000000)', F32, (a) => -a),
];

export const operationsOf = (type) => [
  ...shared(type),
  ...(type === F32 ? FLOAT_OPERATIONS : integerOperations(type)),
];

export const constant = (type, value) =>
  type === F32 ? `f32(${value.toExponential()})` : `${type.name}(${value}n)`;

/** Every result is stored as a u64. */
export function spell({ text, result }, a, b) {
  const value = text.replaceAll(/\b[AB]\b/g, (name) => (name === 'A' ? a : b));
  return result === F32 ? `u64(bitcast<u32>(${value}))` : `u64(${value})`;
}

/** A line that says how a stored result is wrong, if it is. */
export function mistake({ text, result, model }, a, b, stored) {
  const exact = model(a, b);
  if (exact === undefined) return [];
  const wanted = result.wrap(exact);
  const got =
    result === F32
      ? new Float32Array(Uint32Array.of(Number(stored)).buffer)[0]
      : (result.signed ? BigInt.asIntN : BigInt.asUintN)(64, stored);
  // WGSL allows a quotient 2.5 units in the last place.
  const isNear = text === 'A / B' && result === F32 && Math.abs(got / wanted - 1) < 3 * 2 ** -23;
  return got === wanted || isNear ? [] : [`${text} of ${a}, ${b} is ${wanted}, not ${got}`];
}
