// Encodes WebAssembly modules, for the code that is generated at run time. A function's body is a list of bytes.

/** Types of values, and the type of a block that has none. */
export const Type = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b, none: 0x40 } as const;

/** The instructions in use, but for the vector ones. */
export const Op = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  return: 0x0f,
  call: 0x10,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  i32Load: 0x28,
  f64Load: 0x2b,
  i32Store: 0x36,
  f64Store: 0x39,
  i32Const: 0x41,
  f64Const: 0x44,
  i32Eqz: 0x45,
  i32Eq: 0x46,
  i32Ne: 0x47,
  i32LtU: 0x49,
  i32GtS: 0x4a,
  f64Ge: 0x66,
  i32Add: 0x6a,
  i32Sub: 0x6b,
  i32Mul: 0x6c,
  i32And: 0x71,
  i32Or: 0x72,
  i32Xor: 0x73,
  i32Shl: 0x74,
  i32ShrU: 0x76,
  f64Add: 0xa0,
  f64Sub: 0xa1,
  f64Min: 0xa4,
  f64Max: 0xa5,
  i32TruncF64U: 0xab,
} as const;

/** Vector instructions, each to be written with `vector`. */
export const VectorOp = {
  load: 0x00,
  store: 0x0b,
  const: 0x0c,
  not: 0x4d,
  and: 0x4e,
  andNot: 0x4f,
  or: 0x50,
  xor: 0x51,
  i32x4Shl: 0xab,
  i32x4ShrU: 0xad,
} as const;

export const PAGE_BYTES = 65536;

/** Appends an index, a size or an offset, as unsigned LEB128. */
export function pushUnsigned(code: number[], value: number): number[] {
  let rest = value;
  for (; rest >= 128; rest >>>= 7) code.push((rest & 127) | 128);
  code.push(rest);
  return code;
}

/** Appends the instruction that gives this 32-bit integer. */
export function pushConstant(code: number[], value: number): number[] {
  let rest = value | 0;
  code.push(Op.i32Const);
  for (; rest < -64 || rest >= 64; rest >>= 7) code.push((rest & 127) | 128);
  code.push(rest & 127);
  return code;
}

export const unsigned = (value: number): number[] => pushUnsigned([], value);

export const vector = (op: number): number[] => pushUnsigned([0xfd], op);

export interface WasmSignature {
  readonly params: readonly number[];
  readonly results: readonly number[];
}

export interface WasmFunction extends WasmSignature {
  /** The name to export it by, if any. */
  readonly name?: string;
  /** Runs of locals, numbered after the params. */
  readonly locals?: readonly (readonly [count: number, type: number])[];
  /** Without the last `end`. */
  readonly body: readonly number[];
}

export interface WasmModule {
  /** Functions taken from the import object's `host`. They are numbered before the module's own. */
  readonly imports?: readonly (WasmSignature & { readonly name: string })[];
  /** The pages of a memory of its own, exported as `memory`. With none, it imports `host.memory`. */
  readonly pages?: number;
  /** How many 32-bit globals it has. */
  readonly globals?: number;
  readonly functions: readonly WasmFunction[];
}

const Section = { type: 1, import: 2, function: 3, memory: 5, global: 6, export: 7, code: 10 } as const;
const Kind = { function: 0, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;

const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: readonly number[][]): number[] =>
  items.length > 1000 ? unsigned(items.length).concat(items.flat()) : unsigned(items.length).concat(...items);
const text = (name: string): number[] => sized([...Buffer.from(name)]);

export function encodeModule({ imports = [], pages, globals = 0, functions }: WasmModule): Uint8Array<ArrayBuffer> {
  const imported = imports.map(({ name }, index) => [
    ...text("host"),
    ...text(name),
    Kind.function,
    ...unsigned(index),
  ]);
  const exported = functions.flatMap(({ name }, index) =>
    name === undefined ? [] : [[...text(name), Kind.function, ...unsigned(imports.length + index)]],
  );
  if (pages === undefined) imported.push([...text("host"), ...text("memory"), Kind.memory, 0, 0]);
  else exported.push([...text("memory"), Kind.memory, 0]);
  const bodyOf = ({ locals = [], body }: WasmFunction): number[] =>
    sized(list(locals.map(([count, type]) => [...unsigned(count), type])).concat(body, Op.end));
  const sections: [id: number, items: number[][]][] = [
    [
      Section.type,
      [...imports, ...functions].map((one) => [FUNCTION_TYPE, ...sized(one.params), ...sized(one.results)]),
    ],
    [Section.import, imported],
    [Section.function, functions.map((_, index) => unsigned(imports.length + index))],
    [Section.memory, pages === undefined ? [] : [[0, ...unsigned(pages)]]],
    [Section.global, new Array(globals).fill([Type.i32, 1, Op.i32Const, 0, Op.end])],
    [Section.export, exported],
    [Section.code, functions.map(bodyOf)],
  ];
  const preamble = [0, ...Buffer.from("asm"), 1, 0, 0, 0];
  return new Uint8Array(preamble.concat(...sections.map(([id, items]) => [id].concat(sized(list(items))))));
}
