// Makes a WebAssembly module quicker to download.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const WASM_OPT = fileURLToPath(new URL("../node_modules/binaryen/bin/wasm-opt", import.meta.url));
const CODE_SECTION = 10;
const DATA_SECTION = 11;
const FUNCTION_NAMES = 1;
const PANICS = /^core(\[\w+\])?::(panicking::|\w+::(unwrap_failed|expect_failed|panic_already_\w+|slice_error_fail|index::slice_index_fail)$)/;

/**
 * @param {Buffer} module
 * @param {string[]} passes
 */
export function optimised(module, passes) {
  const folder = mkdtempSync(join(tmpdir(), "shrink-"));
  const path = join(folder, "module.wasm");
  try {
    writeFileSync(path, module);
    execFileSync(process.execPath, [WASM_OPT, path, ...passes, "--strip-debug", "--strip-producers", "--output", path], { stdio: "inherit" });
    return readFileSync(path);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Reads the numbers and the sized pieces of a module, from this byte on.
 * @param {Buffer} bytes
 */
function reader(bytes, at = 0) {
  /** @type {() => number} */
  const number = () => (bytes[at] < 128 ? bytes[at++] : bytes[at++] - 128 + 128 * number());
  const piece = (length = number()) => bytes.subarray(at, (at += length));
  /**
   * The items of the section that has this ID.
   * @type {<T>(id: number, item: () => T) => T[]}
   */
  const section = (id, item) => {
    while (number() !== id) piece();
    number();
    return Array.from({ length: number() }, () => item());
  };
  return { number, piece, section };
}

/**
 * The bytes of each function.
 * @param {Buffer} module
 */
function bodies(module) {
  const { piece, section } = reader(module, 8);
  return section(CODE_SECTION, piece);
}

/** @param {WebAssembly.Module} module */
const importedFunctions = (module) => WebAssembly.Module.imports(module).filter(({ kind }) => kind === "function").length;

/**
 * A panic ends in a trap, and in the page nothing prints its message. So each of Rust's functions that
 * panic can trap at once, after which Binaryen drops the code that prepares their arguments.
 * @param {Buffer<ArrayBuffer>} module with names
 */
export function withBareTraps(module) {
  const [compiled, copy] = [new WebAssembly.Module(module), Buffer.from(module)];
  const { number, piece, section } = reader(Buffer.from(WebAssembly.Module.customSections(compiled, "name")[0]));
  const [all, imported] = [bodies(copy), importedFunctions(compiled)];
  for (const { index, name } of section(FUNCTION_NAMES, () => ({ index: number(), name: String(piece()) }))) {
    // The body keeps its length: no locals, `unreachable` in place of every instruction, and `end`.
    if (PANICS.test(name)) all[index - imported].fill(0).fill(0x0b, all[index - imported].length - 1);
  }
  erasePanicPlaces(copy);
  return copy;
}

/**
 * Fills with zeros the place in the source that each panic would have named. In the constants, a place
 * is four words: the address and the length of a path, which ends in ".rs" and a zero, a line, and a column.
 * @param {Buffer} module
 */
function erasePanicPlaces(module) {
  const { number, piece, section } = reader(module, 8);
  // A segment is its kind, `i32.const`, its address, `end`, and its bytes. The constants come first.
  const [{ address, bytes }] = section(DATA_SECTION, () => ({ address: [number(), number(), number(), number()][2], bytes: piece() }));
  const erased = [];
  for (let at = 0; at + 16 <= bytes.length; at += 4) {
    const [start, length, line, column] = [0, 4, 8, 12].map((offset) => bytes.readUInt32LE(at + offset));
    const path = bytes.subarray(Math.max(start - address, 0), Math.max(start - address + length + 1, 0));
    const isPlace = path.length === length + 1 && length < 500 && line > 0 && line < 1e5 && column > 0 && column < 1e3;
    if (isPlace && path.toString("latin1").endsWith(".rs\0")) erased.push(path, bytes.subarray(at, at + 16));
  }
  for (const part of erased) part.fill(0);
}

/**
 * An order in which each function shares many runs of bytes with those just before it.
 * @param {Buffer[]} functions
 */
function bySimilarity(functions) {
  // The bytes in a run; the functions that make a run too common to tell; the bytes over which a likeness fades.
  const [RUN, COMMON, REACH] = [6, 200, 4000];
  const runs = functions.map((body) => new Set(Array.from({ length: body.length - RUN + 1 }, (_, at) => body.readUIntLE(at, RUN))));
  /** @type {Map<number, number[]>} */
  const owners = new Map();
  runs.forEach((own, index) => own.forEach((run) => owners.get(run)?.push(index) ?? owners.set(run, [index])));
  const weights = runs.map(({ size }) => (size + 5) ** -0.8);
  const shared = new Float64Array(functions.length);
  const left = new Set(functions.keys());
  const order = [];
  for (let next = 0; left.delete(next); ) {
    order.push(next);
    for (const run of runs[next]) {
      const others = owners.get(run) ?? [];
      if (others.length < COMMON) for (const other of others) shared[other] += weights[other] * others.length ** -0.3;
    }
    const fading = Math.exp(-(functions[next].length + 100) / REACH);
    next = -1;
    for (const other of left) {
      shared[other] *= fading;
      if (next < 0 || shared[other] > shared[next]) next = other;
    }
  }
  return order;
}

/** @type {(value: number) => number[]} */
const leb128 = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...leb128(value >> 7)]);

const sized = (/** @type {number[]} */ bytes) => [...leb128(bytes.length), ...bytes];

/**
 * gzip looks back only 32 KB, so it does a twentieth better when similar functions lie side by side.
 * Binaryen can sort functions by name, so each is named after its place.
 * @param {Buffer<ArrayBuffer>} module without names
 */
export function sorted(module) {
  const imported = importedFunctions(new WebAssembly.Module(module));
  const places = bySimilarity(bodies(module)).map((index, place) => [imported + index, place]).sort(([a], [b]) => a - b);
  const names = places.flatMap(([index, place]) => [...leb128(index), ...sized([...Buffer.from(`f${String(place).padStart(7, "0")}`)])]);
  const section = [0, ...sized([...sized([...Buffer.from("name")]), 1, ...sized([...leb128(places.length), ...names])])];
  return optimised(Buffer.concat([module, Buffer.from(section)]), ["--reorder-functions-by-name", "--optimize-level", "2"]);
}
