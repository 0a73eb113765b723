// The first visit: the poster, what has to arrive, and what comes later.

import { ENDLESS, Lab, capCost, expect, test } from "./lab.js";
import { serve, throttle, visitSlowly } from "./site.js";

/** Holds back the files that match, until the function that it returns is called. */
async function hold(page, pattern) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(pattern, (route) => released.then(() => route.continue()));
  return release;
}

const PARTS = "header, .statement .term, .settings, .setting:visible, .picture, .readouts, .transport, .headline, .charts canvas";

const places = (page) => page.locator(PARTS).evaluateAll((parts) => parts.map((part) => Object.values(part.getBoundingClientRect().toJSON()).map(Math.round)));

/** The left picture as it is on the screen: where its globe's outline crosses the two middle lines, and the colours within. */
async function globe(page) {
  const shot = await page.screenshot({ clip: await page.locator(".picture").first().boundingBox() });
  return page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const { width, height } = image;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(image, 0, 0);
    const ends = (...line) => {
      const greens = context.getImageData(...line).data.filter((_, i) => i % 4 === 1);
      const isGlobe = (green) => Math.abs(green - greens[0]) > 40;
      return [greens.findIndex(isGlobe), greens.findLastIndex(isGlobe)];
    };
    const side = Math.round(0.65 * Math.min(width, height));
    const colours = context.getImageData((width - side) / 2, (height - side) / 2, side, side).data.filter((_, i) => i % 4 < 3);
    return { outline: [...ends(0, height >> 1, width, 1), ...ends(width >> 1, 0, 1, height)], colours: [...colours] };
  }, [...shot]);
}

for (const [width, height, colorScheme] of [[1366, 768, "light"], [1920, 1080, "dark"], [390, 844, "light"]]) {
  test(`at ${width} × ${height} the opening figure shows before the lab, which replaces it in place`, async ({ lab, page }) => {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    const release = await hold(page, "**/*.wasm");
    await page.goto(lab.url);
    await expect(page.locator(".statement")).toContainText(/minimise.*6.*x/);
    await expect(page.locator("main")).toHaveAttribute("aria-busy", "true");
    await expect(page.getByRole("button")).toHaveCount(0);
    const [before, still] = [await places(page), await globe(page)];
    release();
    await lab.settled();
    await expect(page.locator("#poster")).toHaveCount(0);
    expect(await places(page)).toEqual(before);
    const live = await globe(page);
    expect(live.outline[1] - live.outline[0]).toBeGreaterThan(120);
    live.outline.forEach((place, i) => expect(Math.abs(place - still.outline[i])).toBeLessThanOrEqual(1));
    // Labels and lines keep their size on a live globe, and scale with the still. Hence the median.
    const differences = live.colours.map((value, i) => Math.abs(value - still.colours[i])).sort((a, b) => a - b);
    expect(differences[differences.length >> 1]).toBeLessThanOrEqual(3);
  });
}

test("another problem's link does not show the opening figure", async ({ lab, page }) => {
  await hold(page, "**/*.wasm");
  await page.goto(`${lab.url}#preset=arm`);
  await expect(page.getByText("Loading Riemann Lab")).toBeVisible();
  await expect(page.locator(".statement")).toBeHidden();
});

test("a page that arrives piece by piece shows the opening figure only when it is whole", async ({ lab, page }) => {
  await hold(page, /\.(wasm|js)$/);
  await throttle(page, 40_000);
  await page.addInitScript(() => {
    globalThis.shifts = [];
    new PerformanceObserver((list) => globalThis.shifts.push(...list.getEntries().map((entry) => entry.value))).observe({ type: "layout-shift" });
  });
  await page.goto(lab.url);
  await expect(page.locator(".statement")).toBeVisible();
  await page.screenshot();
  expect(await page.evaluate("shifts")).toEqual([]);
});

test("only the page and its module are fetched before the lab is live, and nothing jumps", async ({ page }) => {
  const host = await serve({ gzip: true });
  const { painted, live, fetched, shift } = await visitSlowly(page, host.url);
  host.close();
  expect(painted).toBeLessThan(live);
  expect(fetched.map((address) => address.replace(host.url, "")).sort()).toEqual(["", expect.stringMatching(/\/page-.*\.js$/), expect.stringMatching(/\/page-.*\.wasm$/)]);
  expect(shift).toBeLessThan(0.001);
});

test("a small problem needs neither workers nor lessons, and the rest waits for them", async ({ lab, page }) => {
  const release = await hold(page, /worker|lessons/);
  await lab.open();
  await lab.type("height", "0.5");
  expect(await lab.number(0, "cost")).toBeCloseTo(capCost(0.5), 4);
  await lab.button("Start here").click();
  await expect(page.locator("main")).toHaveAttribute("aria-busy", "true");
  await page.getByRole("combobox", { name: "Problem" }).selectOption("nonnegative-pca");
  release();
  await lab.settled();
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
  await expect(page.getByRole("region", { name: "Lesson" })).toHaveCount(0);
});

test("lessons or workers that do not arrive are named, and fetched again", async ({ page, site }) => {
  const lab = new Lab(page, site);
  await page.route(/worker|lessons/, (route) => route.abort());
  await lab.open("lesson=forces");
  await expect(lab.alert).toContainText("lessons could not be loaded");
  await lab.press("Dismiss");
  await lab.edit(ENDLESS.replace("100000", "2"));
  await expect(lab.alert).toContainText("solver for larger problems could not be loaded");
  await page.unrouteAll();
  await lab.press("Solve again");
  await expect(lab.verdicts).toHaveText([/after 2/, /after 2/]);
  await lab.press("Lessons");
  await expect(page.locator("#lessons a")).toHaveCount(28);
});

test("a small problem that runs long is handed to the workers", async ({ lab, page }) => {
  await lab.open();
  await lab.write(ENDLESS.replaceAll("400", "20").replace("399", "19"));
  await expect(lab.verdicts).toHaveText(["solving…", "solving…"]);
  await expect.poll(() => page.workers().length).toBe(2);
  await lab.press("Stop");
});

test("a built-in lesson opens before the workers arrive, and its values follow", async ({ lab, page }) => {
  const release = await hold(page, /worker/);
  await page.goto(`${lab.url}#lesson=forces&screen=2`);
  await expect(lab.card).toContainText("Lesson 9, page 2");
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
  release();
  await expect(lab.card.locator("[data-value]").first()).toHaveText("0.6");
});
