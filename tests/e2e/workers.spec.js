import { join } from "node:path";

import { ENDLESS, Lab, capCost, command, expect, read, test } from "./lab.js";
import { ROOT } from "./site.js";

test("a long solve streams its iterations, leaves the page live, and stops on Stop", async ({ lab, page }) => {
  const last = async () => Number(await lab.iteration.getAttribute("max"));
  await lab.open();
  await lab.write(ENDLESS);
  await expect(lab.verdicts).toHaveText(["solving…", "solving…"]);
  await expect(page.getByRole("progressbar")).toBeVisible();
  await expect.poll(last).toBeGreaterThan((await last()) + 5);
  await lab.button("Reset").click();
  await expect(lab.iteration).toHaveValue("0");
  await expect(page.locator("main")).toHaveAttribute("aria-busy", "true");
  await lab.press("Stop");
  await expect(lab.verdicts).toHaveText([/^stopped after/, /^stopped after/]);
  await expect.poll(() => page.workers().length).toBe(0);
});

test("Stop keeps the iterations so far although one run is in a long subproblem, and a time limit ends both", async ({ lab, page }) => {
  await lab.open();
  await lab.write(`manifold = "euclidean(1000)"
minimize = "sum((p[i] - 1)^2 + i^2*(p[i]^2 - p[1001 - i])^2 for i in 1:1000)"
subject_to = ["sum(p) <= 5000"]
start = "zeros(1000)"
[settings]
inner = "gradient-descent"
max_iterations = 100000
[[run]]
method = "alm"
inner_iterations = 100
[[run]]
method = "epm"
inner_iterations = 1000000
`);
  await expect(page.getByRole("complementary", { name: "Progress" })).toContainText(/iteration \d\d/);
  await lab.press("Stop");
  await expect(lab.verdicts).toHaveText([/^stopped after \d\d+$/, "stopped after 0"]);
  await expect(lab.alert).toContainText("An interrupted run keeps its iterations so far, but has no verdict");
  expect(await lab.number(0, "cost")).toBeLessThan(1000);

  await lab.unfold("More settings");
  await expect(lab.field("max_seconds")).toHaveAttribute("placeholder", "none");
  await lab.type("max_seconds", "2");
  await expect(lab.verdicts).toHaveText([/^time-limit after \d+$/, "time-limit after 1"]);
  expect(await lab.number(1, "cost")).toBeLessThan(1000);
});

test("the evaluations count up within one long iteration", async ({ lab, page }) => {
  await lab.open();
  await lab.write(`manifold = "euclidean(1000)"
minimize = "sum((p[i] - 1)^2 + i^2*(p[i]^2 - p[1001 - i])^2 for i in 1:1000)"
start = "zeros(1000)"
[settings]
inner = "gradient-descent"
inner_iterations = 1000000
`);
  const progress = page.getByRole("complementary", { name: "Progress" });
  const count = async () => Number((await progress.textContent()).match(/iteration 0, (\d+) evaluations/)?.[1] ?? 0);
  await expect.poll(count).toBeGreaterThan(100);
  await expect.poll(count).toBeGreaterThan(await count());
  await lab.press("Stop");
});

test("a newer edit cancels a long solve", async ({ lab, page }) => {
  await lab.open();
  await lab.write(ENDLESS);
  await expect(lab.verdicts).toHaveText(["solving…", "solving…"]);
  await lab.edit(read("crates/model/presets/cap.toml"));
  expect(await lab.number(1, "cost")).toBeCloseTo(capCost(0.2), 4);
  await expect.poll(() => page.workers().length).toBe(0);
});

test("the map of starts finds several basins, and a click starts from there", async ({ lab, page }) => {
  await lab.open("preset=wavy-band");
  await lab.expectRedrawn(() => lab.colourBy("basins"));
  for (const picture of await lab.pictures.all()) {
    const [, converged, all, solutions] = (await picture.getAttribute("aria-label")).match(/(\d+) of (\d+) converge, to (\d+)/).map(Number);
    expect(all).toBeGreaterThan(4000);
    expect(converged / all).toBeGreaterThan(0.9);
    expect(solutions).toBeGreaterThan(1);
  }
  await lab.press("Reset");
  const target = await lab.at(lab.pictures.first(), 0.35, 0.3);
  await page.mouse.click(...target);
  await lab.settled();
  const [x, y] = await lab.marker();
  expect(Math.hypot(x - target[0], y - target[1])).toBeLessThan(5);
  await lab.expectRedrawn(() => lab.colourBy("work"));
});

test("a cell of the sweep is applied by a click or by keys, and gives the work that it showed", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Sweep");
  await lab.choose("Sweep up", "u");
  const map = page.locator(".sweeps canvas").last();
  await expect(map).toHaveAttribute("aria-label", /ρ against u: \d+ of 130 pairs converge/);
  await page.mouse.click(...(await lab.at(map, 0.55, 0.3)));
  await lab.settled();
  const [, rho, u, evaluations] = (await page.getByRole("tooltip").textContent()).match(/ρ = (\S+), u = (\S+): converged after (\d+)/);
  await expect(lab.field("rho")).toHaveValue(rho);
  await expect(lab.field("u")).toHaveValue(u);
  await expect(lab.readout(1, "evaluations")).toHaveText(evaluations);
  await map.press("ArrowRight");
  await map.press("Enter");
  await expect(lab.field("rho")).toHaveValue("32");

  await page.getByRole("button", { name: "Enlarge: Sweep of EPM" }).click();
  const large = page.getByRole("dialog").locator("canvas");
  await expect(large).toHaveAttribute("aria-label", /ρ against u: \d+ of 130 pairs converge/);
  expect((await large.boundingBox()).height).toBeGreaterThan(500);
  await page.mouse.click(...(await lab.at(large, 0.2, 0.5)));
  await expect(lab.field("rho")).not.toHaveValue("32");
  await expect(page.getByRole("tooltip")).toContainText(`ρ = ${await lab.field("rho").inputValue()},`);
});

test("Stop ends a sweep", async ({ lab, page }) => {
  await lab.open("preset=k-means");
  await lab.unfold("Show");
  await page.getByRole("checkbox", { name: "Sweep" }).check();
  await lab.press("Stop");
  await expect(lab.alert).toContainText("Stopped");
  await expect(page.locator(".sweeps canvas").first()).not.toHaveAttribute("aria-label", /of 130/);
});

for (const [how, death] of [
  ["throws", () => void (self.onmessage = () => { throw new WebAssembly.RuntimeError("unreachable"); })],
  ["goes silent", () => void setTimeout(() => self.close())],
]) {
  test(`if a worker ${how}, the page says so and keeps the problem`, async ({ page, site }) => {
    const lab = new Lab(page, site);
    // So long a file is not for the page to solve.
    const text = `${read("crates/model/presets/cap.toml")}#${" mine".repeat(4000)}`;
    await lab.open();
    await lab.edit(text);
    await page.workers()[0].evaluate(death);
    await lab.type("height", "0.3");
    await expect(lab.alert).toContainText("worker has died");
    await expect(lab.source).toHaveValue(text);
    await lab.press("Solve again");
    expect(await lab.number(0, "cost")).toBeCloseTo(capCost(0.3), 4);
  });
}

for (const ending of ["wasm", "js"]) {
  test(`if the .${ending} does not load, the page says so and keeps the draft`, async ({ page, site }) => {
    const lab = new Lab(page, site);
    await lab.open();
    await lab.edit("# mine");
    await page.route(`**/*.${ending}`, (route) => route.abort());
    await page.reload();
    await expect(lab.alert).toContainText("could not load");
    await page.unrouteAll();
    await lab.button("Reload").click();
    await expect(lab.source).toHaveValue("# mine");
  });
}

test("several starts find the minima that the command finds, and can be stopped or replaced", async ({ lab, page }) => {
  const path = "tests/reference/reports/orthogonal-other-half.toml";
  const { minima, evaluations } = JSON.parse(command("solve", join(ROOT, path), "--json"));
  const list = page.getByRole("list", { name: "Minima" }).first();
  await lab.open();
  await expect(list).toBeHidden();
  await lab.edit(read(path));
  expect(await lab.number(0, "cost")).toBeCloseTo(0, 6);
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
  await expect(list).toContainText("Best of 20");
  await expect(list.locator("b").first()).toHaveText(`×${minima[0].count}`);
  await expect(list).toContainText(`${evaluations} evaluations in all`);

  await lab.write(`${ENDLESS}starts = 50`);
  await expect(list).toContainText("0 of 50 starts:");
  await lab.press("Stop");
  await expect(lab.verdicts).toHaveText([/^stopped/, /^stopped/]);
  await expect.poll(() => page.workers().length).toBe(0);

  await lab.button("Solve again").click();
  await expect.poll(() => page.workers().length).toBeGreaterThan(2);
  await lab.edit(read(path));
  await lab.unfold("More settings");
  await lab.type("starts", "1");
  await expect(list).toBeHidden();
  expect(await lab.number(0, "cost")).toBeGreaterThan(3.9);
  await expect.poll(() => page.workers().length).toBeLessThanOrEqual(2);
});
