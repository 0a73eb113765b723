// Measures the release site in Chromium, and fails if a target is missed. Run by scripts/bench-page.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { chromium } from "@playwright/test";

import { launchOptions } from "../release/browsers.js";
import { Lab, idsIn, read } from "../tests/e2e/lab.js";
import { ROOT, serve, visitSlowly } from "../tests/e2e/site.js";

const VIEWPORT = { width: 1366, height: 768 };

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

/** Opens the site seven times with an empty cache, on a slow line. */
async function firstLoad() {
  const host = await serve({ gzip: true });
  const visits = [];
  for (let i = 0; i < 7; i++) {
    const page = await browser.newPage({ viewport: VIEWPORT });
    visits.push(await visitSlowly(page, host.url));
    await page.close();
  }
  host.close();
  console.log("At 5 Mbit/s and 50 ms, gzipped; the median of 7 visits");
  report("  the opening figure and its problem are painted", quantile(visits.map((visit) => visit.painted), 0.5), "ms", 600);
  report("  the lab is live", quantile(visits.map((visit) => visit.live), 0.5), "ms", 2500);
  report("  what has arrived by then, with its headers", Math.max(...visits.map((visit) => visit.bytes)) / 1000, "KB");
}

/**
 * Runs in the page. Types into a field and waits for the solve. Playwright's own waiting would keep
 * the second core busy meanwhile, which the native program is spared.
 * @param {HTMLInputElement} field
 * @param {string} text
 */
async function typeQuietly(field, text) {
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  await new Promise((calm) => setTimeout(calm, 300));
  Object.assign(field, { value: text }).dispatchEvent(new Event("input", { bubbles: true }));
  do await new Promise((later) => setTimeout(later, 50));
  while (main.ariaBusy === "true");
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
    // A limit that is not reached changes nothing, but has the page solve again.
    await lab.field("max_iterations").evaluate(typeQuietly, String(300 + i));
    /** @type {{ seconds: number }[]} */
    const reports = JSON.parse(String(await lab.saved("JSON")));
    yield reports.map(({ seconds }) => 1000 * seconds);
  }
}

/** @param {Lab} lab */
async function presets(lab) {
  let slowest = { id: "", time: 0 };
  for (const id of idsIn("presets").filter((/** @type {string} */ id) => /"(sphere|euclidean)\(2\)"/.test(read(`crates/model/presets/${id}.toml`)))) {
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
 * Runs in the page. From now on, an event `timed` gives the milliseconds from each input, key or drag
 * until the browser has styled, laid out and painted the first frame in which nothing is left to solve.
 */
function timeFrames() {
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  const time = async () => {
    const begun = performance.now();
    do await new Promise(requestAnimationFrame);
    while (main.ariaBusy === "true");
    // A task that is posted from an animation frame runs once that frame is handed over.
    const channel = new MessageChannel();
    channel.port1.onmessage = () => dispatchEvent(new CustomEvent("timed", { detail: performance.now() - begun }));
    channel.port2.postMessage(null);
  };
  for (const kind of ["input", "keydown"]) addEventListener(kind, time, true);
  addEventListener("pointermove", (event) => event.buttons && event.target instanceof HTMLCanvasElement && time(), true);
}

/**
 * Does something 120 times, and gives the time to the frame for the last 100.
 * @param {Lab} lab
 * @param {(turn: number) => Promise<unknown>} act
 */
async function frames(lab, act) {
  const times = [];
  for (let turn = 0; turn < 120; turn++) {
    const timed = await lab.page.evaluateHandle(() => ({
      /** @type {Promise<number>} */
      time: new Promise((done) => addEventListener("timed", (event) => done(/** @type {CustomEvent} */ (event).detail), { once: true })),
    }));
    // The pauses differ, so that events fall on every part of a frame.
    await lab.page.waitForTimeout(20 + (turn % 17));
    await act(turn);
    times.push(await timed.evaluate((/** @type {{ time: Promise<number> }} */ { time }) => time));
  }
  return times.slice(20);
}

/**
 * Drags a slider or a picture with the mouse, to and fro between two shares of its length.
 * @param {Lab} lab
 * @param {import("@playwright/test").Locator} part
 * @param {number[]} ends
 */
async function drag(lab, part, [from, to]) {
  const [[left, y], [right]] = [await lab.at(part, from, 0.5), await lab.at(part, to, 0.5)];
  await lab.page.mouse.move(left, y);
  await lab.page.mouse.down();
  await lab.page.waitForTimeout(200);
  const times = await frames(lab, (turn) => lab.page.mouse.move(right - ((right - left) * Math.abs(((turn + 1) % 20) - 10)) / 10, y));
  await lab.page.mouse.up();
  return times;
}

/**
 * @param {string} name
 * @param {number[]} times
 */
function reportFrames(name, times) {
  report(`${name}, median`, quantile(times, 0.5), "ms", 20);
  report("    95th percentile", quantile(times, 0.95), "ms", 37);
}

/** @param {Lab} lab */
async function responsiveness(lab) {
  const open = async (/** @type {string} */ id) => {
    await lab.open(`preset=${id}`);
    await lab.page.evaluate(timeFrames);
  };
  const slider = (/** @type {string} */ name) => lab.page.getByRole("slider", { name });
  await open("cap");
  reportFrames("the ρ slider, dragged", await drag(lab, slider("ρ, penalty"), [0.25, 0.55]));
  await open("cap");
  reportFrames("the problem's slider, dragged", await drag(lab, slider("height"), [0.5, 0.8]));
  const steps = async () => {
    await lab.press("Reset");
    return frames(lab, (turn) => lab.page.keyboard.press(turn % 20 < 10 ? "ArrowRight" : "ArrowLeft"));
  };
  for (const id of ["cap", "rosenbrock-disc", "arm", "hyperbolic-mean"]) {
    await open(id);
    await lab.colourBy("subproblem");
    reportFrames(`${id}, coloured by the subproblem: a step`, await steps());
    for (const layer of ["Inner iterates", "Forces", "Cross-section"]) await lab.show(layer);
    reportFrames("  a step with overlays", await steps());
    // The whole disc has nowhere to move to.
    if (id === "hyperbolic-mean") await lab.pictures.first().press("+");
    reportFrames("  a turn with overlays", await drag(lab, lab.pictures.first(), [0.02, 0.2]));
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
function wasmBytes() {
  // @ts-expect-error The module's script has defined it.
  return /** @type {number} */ (wasm_bindgen.initSync().memory.buffer.byteLength); // eslint-disable-line no-undef
}

/** @param {Lab} lab */
async function memory(lab) {
  const session = await lab.page.context().newCDPSession(lab.page);
  const measure = async () => {
    await session.send("HeapProfiler.collectGarbage");
    const { usedSize } = await session.send("Runtime.getHeapUsage");
    const { nodes, jsEventListeners } = await session.send("Memory.getDOMCounters");
    const [page, ...workers] = await Promise.all([lab.page, ...lab.page.workers()].map((scope) => scope.evaluate(wasmBytes)));
    return { "page's WebAssembly": page, "workers' WebAssembly": Math.max(1, ...workers), "JavaScript heap": usedSize, "DOM nodes": nodes, listeners: jsEventListeners };
  };
  // Some of these are solved in the page, and some in its workers.
  const ids = idsIn("presets").filter((/** @type {string} */ id) => read(`crates/model/presets/${id}.toml`).includes('manifold = "sphere('));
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

/**
 * Switches the trace on, and times it until the page is at rest. Then turns a slice.
 * @param {Lab} lab
 */
async function views(lab) {
  for (const id of ["cap", "arc", "rosenbrock-disc", "arm", "hyperbolic-mean", "k-means"]) {
    const [times, pauses] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
    for (let turn = 0; turn < 3; turn++) {
      await lab.open(`preset=${id}`);
      await lab.unfold("Show");
      const [time, pause] = await lab.page.getByRole("checkbox", { name: "Trace" }).evaluate(async (/** @type {HTMLElement} */ box) => {
        const begun = performance.now();
        let [last, pause] = [begun, 0];
        box.click();
        do {
          await new Promise(requestAnimationFrame);
          [last, pause] = [performance.now(), Math.max(pause, performance.now() - last)];
        } while (document.querySelector("main")?.ariaBusy === "true");
        return [last - begun, pause];
      });
      times.push(time);
      pauses.push(pause);
    }
    report(`${id}: a trace of 41 solves of each run`, quantile(times, 0.5), "ms", id === "k-means" ? undefined : 1000);
    report("  the longest frame meanwhile", quantile(pauses, 0.5), "ms", 100);
  }
  await lab.open("preset=cap");
  await lab.show("Slice");
  await lab.page.evaluate(timeFrames);
  reportFrames("a slice, turned", await drag(lab, lab.page.getByRole("slider", { name: "Turn" }), [0.2, 0.8]));
}

const parts = { firstLoad, presets, responsiveness, views, againstNative, memory };
const wanted = process.argv.slice(2);
const [site, browser] = await Promise.all([serve(), chromium.launch(launchOptions())]);
try {
  console.log(`Chromium ${browser.version()}, 1366 × 768, without a GPU`);
  const lab = new Lab(await browser.newPage({ viewport: VIEWPORT }), site.url);
  for (const [name, part] of Object.entries(parts)) {
    if (!wanted.length || wanted.includes(name)) await part(lab);
  }
} finally {
  await browser.close();
  site.close();
}
