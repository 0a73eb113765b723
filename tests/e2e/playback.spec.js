import { expect, test } from "./lab.js";

/** Presses Run with the clock stopped. */
async function play(lab, page, speed = "1") {
  await page.clock.install();
  await lab.open();
  await lab.press("Reset");
  await lab.choose("Speed", speed);
  await page.clock.pauseAt(Date.now() + 600_000);
  await lab.button("Run").click();
}

const cursor = async (lab) => Number(await lab.iteration.inputValue());

test("the iterate glides within one iteration", async ({ lab, page }) => {
  await play(lab, page);
  const places = [];
  for (let i = 0; i < 3; i++) {
    await page.clock.runFor(250);
    places.push(String(await lab.marker()));
    await expect(lab.iteration).toHaveValue("1");
  }
  expect(new Set(places).size).toBe(3);
});

test("the speed can be set", async ({ lab, page }) => {
  await play(lab, page, "0.25");
  await page.clock.runFor(3000);
  await expect(lab.iteration).toHaveValue("1");
  await lab.choose("Speed", "4");
  await page.clock.runFor(1000);
  expect(await cursor(lab)).toBeGreaterThan(4);
});

test("iterations in which nothing visible happens pass quickly", async ({ lab, page }) => {
  await play(lab, page);
  await page.clock.runFor(1000);
  expect(await cursor(lab)).toBeLessThan(3);
  await lab.iteration.fill("45");
  await lab.button("Run").click();
  await page.clock.runFor(1000);
  expect(await cursor(lab)).toBeGreaterThan(75);
});

test("the sentence for the step is in view, and its formulas' symbols are all named", async ({ lab, page }) => {
  await lab.open();
  for (const k of ["0", "2", "30", await lab.iteration.getAttribute("max")]) {
    await lab.iteration.fill(k);
    for (const headline of await page.locator(".headline").all()) await expect(headline).toBeInViewport({ ratio: 1 });
  }
  const explanation = page.locator(".explanation.right");
  await expect(explanation).toContainText(/Symbols.*\bS: .*\bs: /s);
  const unnamed = await explanation.locator("mi").evaluateAll((all) => all.filter((mi) => !mi.closest("[data-help]")).map((mi) => mi.textContent));
  expect(unnamed.filter((name) => !["max", "min", "log", "exp", "e"].includes(name))).toEqual([]);
});

test("a view that is switched on scrolls into sight", async ({ lab, page }) => {
  await lab.open();
  for (const [name, selector] of [["Sweep", ".sweeps"], ["Forces", ".panels"], ["More charts", ".charts"], ["Cross-section", ".sections"]]) {
    await lab.show(name);
    await expect(page.locator(selector), name).toBeInViewport({ ratio: 0.98 });
  }
});

test("after a fast drag, the pictures and what was out of sight are as if the value had been typed", async ({ lab, page }) => {
  const everything = async () => [await lab.pixels("canvas"), await page.locator(".explanations").innerText()];
  const open = async () => {
    await page.setViewportSize({ width: 1366, height: 560 });
    await lab.open();
    await expect(page.locator(".charts")).not.toBeInViewport();
  };
  await open();
  await lab.drag(await lab.at(page.getByRole("slider", { name: "height" }), 0.6, 0.5), [25, 0]);
  const height = await lab.field("height").inputValue();
  await page.waitForTimeout(1000);
  const dragged = await everything();
  await open();
  await lab.type("height", height);
  await expect.poll(everything).toEqual(dragged);
});
