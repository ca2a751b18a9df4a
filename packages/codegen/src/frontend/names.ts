/** Keeps source names in the output, except where a target or its prelude has taken them. */

const CPP = `alignas alignof and asm auto bitand bitor bool char compl concept constexpr double
  explicit extern float friend goto inline int long main mutable namespace noexcept not nullptr
  operator or private protected public register requires short signed sizeof static std struct
  template typedef typename union unsigned using virtual volatile xor assert errno linux unix NULL
  blockDim blockIdx gridDim threadIdx warpSize and_eq not_eq or_eq xor_eq char8_t char16_t char32_t
  wchar_t`;

/** TypeScript reserves most of these too, but not as the names of fields. */
const KEYWORDS = `await break case class const continue debugger default delete do else enum export
  false for if import instanceof let new null return super switch this throw true try typeof var
  void while with`;

/** nvcc includes the C library's headers, and so their macros. */
const MACROS = `BIG_ENDIAN BUFSIZ BYTE_ORDER CHAR_BIT EOF HUGE_VAL INFINITY LITTLE_ENDIAN LONG_BIT
  MAX_INPUT M_E M_LN2 M_PI M_SQRT2 NAN WORD_BIT alloca offsetof stderr stdin stdout`;
const LIMIT_MACROS =
  /^([SU]?(CHAR|SHRT|INT\d*|L?LONG)|S?SIZE|FLT|DBL|LINE|NAME|PATH|RAND)_(MIN|MAX|WIDTH)$/;

const WGSL = `Self abstract active alias all any array as asm_fragment async atomic attribute become
  bitcast cast catch co_await co_return co_yield coherent column_major common compile
  compile_fragment const_assert const_cast consteval constinit continuing countOneBits crate
  decltype demote demote_to_helper diagnostic discard dynamic_cast enable extends external
  fallthrough filter final firstTrailingBit fn from function fxgroup get groupshared highp impl
  implements interface layout loop lowp macro macro_rules match mediump meta mod module move mut nil
  noinline nointerpolation non_coherent noncoherent noperspective of override package packoffset
  partition pass patch pixelfragment precise precision premerge priv ptr pub read read_write
  readonly ref regardless reinterpret_cast require resource restrict select self set shared smooth
  snorm static_assert static_cast std storage subroutine target thread_local trait type typeid
  uniform unless unorm unsafe unsized use varying vec2 vec4 wgsl where workgroup yield f16`;

const PRELUDES = `abs ceil floor sqrt
  Bucket Launch Words barrier begin divide fence finish flushTallies inspect launch
  max min modulo mulHigh owned popcount lowestBit run step ws u8 u32 i32 f32 u64 i64 vec3 atomicAdd
  atomicAnd atomicCompareExchangeWeak atomicExchange atomicLoad atomicMax atomicMin atomicOr
  atomicStore atomicXor bucketWord equalMask lessMask refresh subgroupAdd subgroupAny subgroupBallot
  subgroupShuffle workgroupBarrier workgroupUniformLoad`;

/** The locals of the WGSL helpers that index a buffer by its name. */
const ACCESSOR_LOCALS = new Set('bits bucket change index value word'.split(' '));

const RESERVED = new Set(`${CPP} ${KEYWORDS} ${MACROS} ${WGSL} ${PRELUDES}`.split(/\s+/));

/** A spelling that every target accepts. The preludes' other names start `ws_` or `tally_`. */
export function safeName(name: string): string {
  const plain = name.replace(/[^A-Za-z0-9]+/g, '_').replace(/^(_|ws_|tally_)/i, 'v$1');
  // In C++, the kernel `find` is the struct `FindKernel`.
  const isTaken = RESERVED.has(plain) || LIMIT_MACROS.test(plain) || /^[A-Z].*Kernel$/.test(plain);
  return isTaken ? `${plain}_` : plain;
}

export const safeBufferName = (name: string): string =>
  ACCESSOR_LOCALS.has(name) ? `${name}_` : name;

export function freshName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = safeName(wanted);
  for (let ordinal = 2; isTaken(name); ordinal++) name = safeName(`${wanted}_${ordinal}`);
  return name;
}

export const capitalise = (name: string): string => name[0].toUpperCase() + name.slice(1);
