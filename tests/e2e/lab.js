// @ts-nocheck
// The page object that the browser tests share.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { test as base, expect } from "@playwright/test";

import { ROOT, serve } from "./site.js";

export { expect };

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

const FOLDERS = { presets: "crates/model/presets", lessons: "assets/lessons" };

export const idsIn = (kind) => readdirSync(join(ROOT, FOLDERS[kind])).map((name) => name.replace(/\.\w+$/, ""));

/** How many presets the scoreboard has. It leaves out the two largest. */
export const RACED = idsIn("presets").length - 2;

/** The native command's output, whatever its verdict. `cargo test` builds it. */
export function command(...args) {
  const program = join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug", "riemann-lab");
  try {
    return execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 30, stdio: "pipe" });
  } catch (error) {
    if (error.status === 1) return error.stdout;
    throw error;
  }
}

/** The number that the page prints as, say, −1.2×10⁻⁶. */
export function fromPrint(text) {
  const scientific = text.trim().replace(/^(−?)10(?=[⁻⁰¹²³⁴-⁹])/, "$11×10").replace("×10", "e");
  return Number(scientific.normalize("NFKC").replaceAll("−", "-"));
}

/** The least cost of the opening preset, where z is the height and x − y = 0.1. */
export function capCost(height) {
  const y = (-0.2 - Math.sqrt(0.04 + 8 * (0.99 - height ** 2))) / 4;
  return 6 * (y + 0.1) + 3 * y + 5 * height;
}

/** A problem of the reader's own, whose least cost is 0.25. */
export const OWN = 'title = "Mine"\nmanifold = "sphere(2)"\nminimize = "z"\nsubject_to = ["z >= 0.25"]\n';

/** A problem that takes many minutes, in iterations of a few milliseconds. */
export const ENDLESS = `manifold = "sphere(399)"
minimize = "p'*A*p"
subject_to = ["p >= 0"]
[data]
A = "randn(400, 400, 1)"
[settings]
max_iterations = 100000
stop = "schedule"
min_stepsize = 0
warm_start = false
inner = "gradient-descent"
inner_iterations = 40
theta_rho = 0.9999
theta_epsilon = 1
`;

export class Lab {
  constructor(page, url) {
    this.page = page;
    this.url = url;
    this.patience = 100_000;
    this.panels = page.locator(".panel");
    this.pictures = page.locator("canvas.picture");
    this.verdicts = page.getByRole("status");
    this.alert = page.getByRole("alert");
    this.iteration = page.getByRole("slider", { name: "Iteration" });
    this.source = page.getByRole("textbox", { name: "Problem file" });
    this.lessonSource = page.getByRole("textbox", { name: "Lesson file" });
    this.card = page.getByRole("region", { name: "Lesson" });
  }

  async open(fragment = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.url + (fragment && `#${fragment}`));
    await this.settled();
  }

  async reload() {
    await this.page.reload();
    await this.settled();
  }

  /** The page's address, opened in another tab of the same browser. */
  async otherTab() {
    const other = new Lab(await this.page.context().newPage(), this.page.url());
    await other.open();
    return other;
  }

  /** The link that Share offers, or the one for a slide. */
  async share(label = "Link to exactly this state") {
    await this.press("Share");
    const link = await this.page.getByLabel(label).inputValue();
    await this.page.keyboard.press("Escape");
    return link;
  }

  async settled() {
    await expect(this.page.locator("main")).toHaveAttribute("aria-busy", "false", { timeout: this.patience });
  }

  button = (name) => this.page.getByRole("button", { name, exact: true });

  field = (key) => this.page.locator(`input[name="${key}"]`);

  async press(name, times = 1) {
    for (let i = 0; i < times; i++) await this.button(name).click();
    await this.settled();
  }

  async type(key, text) {
    await this.field(key).fill(text);
    await this.settled();
  }

  async choose(name, value) {
    await this.page.getByRole("combobox", { name, exact: true }).selectOption(value);
    await this.settled();
  }

  async unfold(title) {
    const summary = this.page.locator("details:not([open]) > summary", { hasText: title });
    if (await summary.count()) await summary.click();
  }

  async show(name, on = true) {
    await this.unfold("Show");
    await this.page.getByRole("checkbox", { name }).setChecked(on);
    await this.settled();
  }

  async colourBy(value) {
    await this.unfold("Show");
    await this.choose("Colour by", value);
  }

  /** Replaces the problem file, without waiting for the solve. */
  async write(text) {
    if (!(await this.source.count())) await this.button("Edit").click();
    await this.source.fill(text);
  }

  async edit(text) {
    await this.write(text);
    await this.settled();
  }

  readout = (panel, key) => this.panels.nth(panel).locator(`[data-readout="${key}"]`);

  async number(panel, key) {
    return fromPrint(await this.readout(panel, key).textContent());
  }

  numbers = () => this.page.locator("[data-readout]").allTextContents();

  /** The coordinates of the iterate under the cursor. */
  async point(panel) {
    return (await this.readout(panel, "point").textContent()).slice(1, -1).split(",").map(fromPrint);
  }

  /** A checksum of each canvas that matches. */
  pixels(selector = "canvas.picture") {
    return this.page.locator(selector).evaluateAll((canvases) =>
      canvases.map((canvas) => [...canvas.toDataURL()].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) | 0, 0)),
    );
  }

  /** The texts that the pictures write while `action` runs. */
  async labels(action) {
    await this.page.evaluate(() => {
      const { prototype } = CanvasRenderingContext2D;
      prototype.plainText ??= prototype.fillText;
      prototype.fillText = function (text, ...place) {
        if (this.canvas.matches(".picture")) globalThis.labels.push(text);
        this.plainText(text, ...place);
      };
      globalThis.labels = [];
    });
    await this.expectRedrawn(action, ".left canvas.picture");
    return this.page.evaluate(() => globalThis.labels);
  }

  async expectRedrawn(action, selector = undefined) {
    const before = await this.pixels(selector);
    expect(before.length).toBeGreaterThan(0);
    await action();
    await this.settled();
    (await this.pixels(selector)).forEach((after, i) => expect(after, `canvas ${i}`).not.toBe(before[i]));
  }

  /** The place in the window at these shares of an element's width and height. */
  async at(locator, across, down) {
    await locator.scrollIntoViewIfNeeded();
    const box = await locator.boundingBox();
    return [box.x + across * box.width, box.y + down * box.height];
  }

  /** Where the left run's current iterate is drawn: the middle of the widest patch of its colour. */
  async marker() {
    const shares = await this.pictures.first().evaluate((canvas) => {
      const { width, height, data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const blue = (x, y) => [0x1f, 0x77, 0xd0].every((value, i) => data[4 * (y * width + x) + i] === value);
      const found = [];
      for (let y = 3; y < height - 3; y++) {
        for (let x = 3; x < width - 3; x++) {
          if (blue(x - 3, y) && blue(x + 3, y) && blue(x, y - 3) && blue(x, y + 3)) found.push([x / width, y / height]);
        }
      }
      return found[found.length >> 1];
    });
    return this.at(this.pictures.first(), ...shares);
  }

  async drag([x, y], [right, down]) {
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x + right, y + down, { steps: 5 });
    await this.page.mouse.up();
    await this.settled();
  }

  /** The bytes of the file that a button saves. */
  async saved(name) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(name).click()]);
    return readFileSync(await download.path());
  }

  async drop(files) {
    const entries = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
    await this.page.evaluate((entries) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of entries) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, entries);
  }
}

export const test = base.extend({
  site: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const site = await serve();
      await use(site.url);
      site.close();
    },
    { scope: "worker" },
  ],

  /** Fails the test on any error in the console, and on any request to another host. */
  lab: async ({ page, site }, use) => {
    const faults = [];
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => /^http/.test(request.url()) && !request.url().startsWith(site) && faults.push(request.url()));
    await use(new Lab(page, site));
    expect(faults).toEqual([]);
  },
});
