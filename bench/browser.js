// Measures the release site in Chromium, and fails if a target is missed. Run by scripts/bench-page.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { chromium } from "@playwright/test";

import { Lab, idsIn, read } from "../tests/e2e/lab.js";
import { ROOT, SITE, launchOptions, serve } from "../tests/e2e/site.js";

const FRAME = 1000 / 60;

/**
 * @param {string} name
 * @param {number} value
 * @param {string} unit
 * @param {number} [most] the target
 */
function report(name, value, unit, most) {
  const missed = most !== undefined && !(value <= most);
  if (missed) process.exitCode = 1;
  const target = most === undefined ? "" : `at most ${+most.toFixed(1)}${missed ? "  MISSED" : ""}`;
  console.log(`${name.padEnd(66)}${value.toFixed(2).padStart(9)} ${unit.padEnd(4)}${target}`);
}

/**
 * @param {number[]} values
 * @param {number} share
 */
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

function firstLoad() {
  const sizes = readdirSync(SITE).map((name) => gzipSync(readFileSync(join(SITE, name))).length);
  report("first load, every file gzipped", sizes.reduce((a, b) => a + b) / 1000, "KB", 1000);
}

/**
 * Solves again and again, and gives the milliseconds that each run took by the solver's own clock.
 * @param {Lab} lab
 * @param {number} count
 * @returns {AsyncGenerator<number[]>}
 */
async function* solves(lab, count) {
  await lab.unfold("More settings");
  await lab.press("Export");
  for (let i = 0; i < count; i++) {
    // Chromium drops downloads past ten in a second.
    await lab.page.waitForTimeout(100);
    // A limit that is not reached changes nothing, but has the page solve again.
    await lab.type("max_iterations", String(300 + i));
    /** @type {{ seconds: number }[]} */
    const reports = JSON.parse(String(await lab.saved("JSON")));
    yield reports.map(({ seconds }) => 1000 * seconds);
  }
}

/** @param {Lab} lab */
async function presets(lab) {
  let slowest = { id: "", time: 0 };
  for (const id of idsIn("presets").filter((/** @type {string} */ id) => /"(sphere|euclidean)\(2\)"/.test(read(`assets/presets/${id}.toml`)))) {
    await lab.open(`preset=${id}`);
    const sums = [];
    for await (const [left, right] of solves(lab, 21)) sums.push(left + right);
    const time = quantile(sums, 0.5);
    if (id === "cap") report("both runs of the opening preset", time, "ms", 5);
    if (time > slowest.time) slowest = { id, time };
  }
  report(`both runs of the slowest on S² or the plane (${slowest.id})`, slowest.time, "ms", 15);
}

/**
 * Runs in the page. Gives the milliseconds from each of 100 events, of a drag or of a key, until the
 * page is idle again, laid out, and has every canvas rasterised.
 * @param {{ selector: string, values?: string[] }} action a slider and its values, or a picture to turn to and fro
 */
async function timeEvents({ selector, values }) {
  const target = /** @type {HTMLInputElement} */ (document.querySelector(selector));
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  const probe = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true }));
  const channel = new MessageChannel();
  const times = [];
  if (values) dispatchEvent(new PointerEvent("pointerdown"));
  for (let i = 0; i < 120; i++) {
    await new Promise((next) => requestAnimationFrame(() => setTimeout(next, 20)));
    const begun = performance.now();
    if (values) target.value = values[i % values.length];
    target.dispatchEvent(values ? new Event("input", { bubbles: true }) : new KeyboardEvent("keydown", { key: i % 6 < 3 ? "ArrowLeft" : "ArrowRight", bubbles: true, cancelable: true }));
    await new Promise((next) => {
      channel.port1.onmessage = next;
      channel.port2.postMessage(null);
    });
    while (main.ariaBusy === "true") {
      await new Promise((next) => new MutationObserver((_, observer) => next(observer.disconnect())).observe(main, { attributes: true }));
    }
    for (let drained = 0; drained < 100; drained++) await Promise.resolve();
    main.getBoundingClientRect();
    for (const canvas of document.querySelectorAll("canvas")) probe.drawImage(canvas, 0, 0, 1, 1);
    probe.getImageData(0, 0, 1, 1);
    times.push(performance.now() - begun);
  }
  dispatchEvent(new PointerEvent("pointerup"));
  return times.slice(20);
}

/** @param {Lab} lab */
async function responsiveness(lab) {
  const range = (/** @type {number} */ from, /** @type {number} */ step) => Array.from({ length: 30 }, (_, i) => String(from + step * i));
  await lab.open();
  for (const [name, values] of Object.entries({ "ρ, penalty": range(30, 1), height: range(0, 0.02) })) {
    const times = await lab.page.evaluate(timeEvents, { selector: `[aria-label="${name} slider"]`, values });
    report(`slider "${name}" to the finished picture, median`, quantile(times, 0.5), "ms", 16);
    report("  95th percentile", quantile(times, 0.95), "ms", 33);
  }
  for (const id of ["cap", "rosenbrock-disc", "arm", "hyperbolic-mean"]) {
    await lab.open(`preset=${id}`);
    for (const layer of ["Inner iterates", "Forces", "Cross-section"]) await lab.show(layer);
    const stepping = () => lab.page.evaluate(timeEvents, { selector: "#iteration", values: range(1, 1) });
    report(`${id} with overlays on the cost: a step, median`, quantile(await stepping(), 0.5), "ms", FRAME);
    await lab.colourBy("subproblem");
    const step = await stepping();
    // The whole disc has nowhere to move to.
    if (id === "hyperbolic-mean") await lab.pictures.first().press("+");
    const turn = await lab.page.evaluate(timeEvents, { selector: "canvas.picture" });
    report(`${id} with overlays on the subproblem: a step, median`, quantile(step, 0.5), "ms", FRAME);
    report(`${id} with overlays on the subproblem: a turn, median`, quantile(turn, 0.5), "ms", FRAME);
  }
}

/** @param {Lab} lab */
async function againstNative(lab) {
  const [folder, program] = ["bench", "release/riemann-lab"].map((path) => join(ROOT, "target", path));
  if (![folder, program].every(existsSync)) return console.log("Run scripts/bench first, to compare with the native program.");
  for (const name of ["pca-150", "pca-1000", "cut-200", "cut-1000"]) {
    const file = join(folder, `${name}.toml`);
    await lab.open();
    // The right run overflows at its start, so that one thread is measured.
    await lab.edit(`${readFileSync(file, "utf8")}\n[[run]]\nprofile = "textbook"\nrho = 1e308\ninner_iterations = 1\nmax_iterations = 1\n`);
    await lab.unfold("More settings");
    await lab.page.getByRole("radio", { name: "Left" }).check();
    // The two take turns, and each is given its least time: other work only ever adds to it.
    const page = [];
    const native = [];
    for await (const [left] of solves(lab, 15)) {
      page.push(left);
      native.push(1000 * JSON.parse(execFileSync(program, ["solve", file, "--json"], { encoding: "utf8", maxBuffer: 1 << 30 })).seconds);
    }
    if (!/^converged/.test(await lab.verdicts.first().textContent())) throw new Error(`${name} did not converge`);
    const [time, least] = [Math.min(...page), Math.min(...native)];
    report(`${name}: ${time.toFixed(1)} ms in Chromium, over ${least.toFixed(1)} ms`, time / least, "×", 2);
  }
}

/** Runs in the page or in a worker, and gives the bytes of its WebAssembly memory. */
async function wasmBytes() {
  const link = /** @type {HTMLLinkElement | undefined} */ (globalThis.document?.querySelector("link[rel=modulepreload]"));
  const glue = link?.href ?? (await (await fetch(location.href)).text()).split("'")[1];
  return /** @type {number} */ ((await import(glue)).initSync().memory.buffer.byteLength);
}

/** @param {Lab} lab */
async function memory(lab) {
  const session = await lab.page.context().newCDPSession(lab.page);
  const measure = async () => {
    await session.send("HeapProfiler.collectGarbage");
    const { usedSize } = await session.send("Runtime.getHeapUsage");
    const { nodes, jsEventListeners } = await session.send("Memory.getDOMCounters");
    const [page, ...workers] = await Promise.all([lab.page, ...lab.page.workers()].map((scope) => scope.evaluate(wasmBytes)));
    return { "page's WebAssembly": page, "workers' WebAssembly": Math.max(...workers), "JavaScript heap": usedSize, "DOM nodes": nodes, listeners: jsEventListeners };
  };
  const ids = idsIn("presets").filter((/** @type {string} */ id) => read(`assets/presets/${id}.toml`).includes('"sphere(2)"'));
  const change = async (/** @type {number} */ times) => {
    for (let i = 1; i <= times; i++) {
      await lab.choose("Problem", ids[(times - i) % ids.length]);
      await lab.page.getByRole("slider", { name: "ρ, penalty" }).fill(String(30 + (i % 25)));
      await lab.settled();
    }
  };
  await lab.open();
  await change(100);
  const before = await measure();
  await change(500);
  for (const [name, after] of Object.entries(await measure())) {
    const was = before[/** @type {keyof typeof before} */ (name)];
    report(`${name} after 500 changes, over ${was}`, after / was, "×", 1.2);
  }
}

const parts = { firstLoad, presets, responsiveness, againstNative, memory };
const wanted = process.argv.slice(2);
const [site, browser] = await Promise.all([serve(), chromium.launch(launchOptions)]);
try {
  console.log(`Chromium ${browser.version()}, 1366 × 768, without a GPU`);
  const lab = new Lab(await browser.newPage({ viewport: { width: 1366, height: 768 } }), site.url);
  for (const [name, part] of Object.entries(parts)) {
    if (!wanted.length || wanted.includes(name)) await part(lab);
  }
} finally {
  await browser.close();
  site.close();
}
