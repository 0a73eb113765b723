import { expect, test } from "./lab.js";

test("every method's step is explained with its own numbers", async ({ lab, page }) => {
  await lab.open("preset=small-circle");
  await lab.iteration.fill("2");
  const explanation = page.locator(".explanation").first();
  for (const method of ["alm", "epm", "classic-alm", "quadratic-penalty"]) {
    await lab.choose("Left method", method);
    await expect(page.locator(".headline").first()).toContainText(/iteration 2\..*ρ/s);
    const rho = await lab.number(0, "rho");
    const shares = async () => (await explanation.locator("math mn").allTextContents()).map((number) => number / rho);
    await expect.poll(shares, method).toContainEqual(expect.closeTo(1, 2));
  }
});

test("every symbol and setting explains itself on hover and on focus", async ({ lab, page }) => {
  await lab.open();
  await lab.iteration.fill("2");
  await page.locator('.setting[data-help="theta_rho"] .symbol').hover();
  await expect(page.getByRole("tooltip")).toContainText("divided by");
  await page.mouse.move(0, 0);
  await page.locator('math [data-help="sigma"][tabindex]').first().focus();
  await expect(page.getByRole("tooltip")).toContainText("σ");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("tooltip")).toHaveCount(0);

  const silent = await page.evaluate(async () => {
    const keys = [];
    for (const element of document.querySelectorAll("[data-help]")) {
      element.dispatchEvent(new PointerEvent("pointerover", { bubbles: true }));
      await new Promise((next) => setTimeout(next));
      if (!document.querySelector("[role=tooltip] p")?.textContent) keys.push(element.getAttribute("data-help"));
    }
    return keys;
  });
  expect(silent).toEqual([]);
});

for (const id of ["cap", "rosenbrock-disc", "arm", "hyperbolic-mean"]) {
  test(`the overlays draw on ${id}, and come off again`, async ({ lab }) => {
    await lab.open(`preset=${id}`);
    // A first step is long enough to show its inner iterates, and a second short enough to magnify.
    await lab.iteration.fill("1");
    await lab.expectRedrawn(() => lab.show("Inner iterates"));
    await lab.show("Inner iterates", false);
    await lab.iteration.fill("2");
    const plain = await lab.pixels();
    for (const layer of ["Forces", "Cross-section", "Follow the iterate"]) {
      await lab.expectRedrawn(() => lab.show(layer));
      await lab.show(layer, false);
    }
    await lab.expectRedrawn(() => lab.colourBy("subproblem"));
    await lab.colourBy("cost");
    expect(await lab.pixels()).toEqual(plain);
  });
}

test("the inner iterates lead from one outer iterate to the next", async ({ lab, page }) => {
  const place = async () => (await lab.pictures.first().getAttribute("aria-label")).match(/is at (\(.*?\))/)[1];
  await lab.open();
  await lab.iteration.fill("1");
  const first = await place();
  await lab.press("Step");
  const second = await place();
  await lab.show("Inner iterates");
  await page.getByRole("slider", { name: "Inner iterate" }).fill("0");
  expect(await place()).toBe(first);
  await lab.expectRedrawn(() => lab.press("Later"));
  expect([first, second]).not.toContain(await place());
  await page.getByRole("slider", { name: "Inner iterate" }).press("End");
  expect(await place()).toBe(second);
});

test("following keeps the iterate in the middle, and the section moves with the cursor", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Follow the iterate");
  await lab.show("Cross-section");
  await expect(page.locator(".sections figcaption").first()).toContainText("Across g₁");
  for (const k of ["4", "20"]) {
    await lab.expectRedrawn(() => lab.iteration.fill(k), ".sections canvas");
    const [[x, y], middle] = [await lab.marker(), await lab.at(lab.pictures.first(), 0.5, 0.5)];
    expect(Math.hypot(x - middle[0], y - middle[1])).toBeLessThan(5);
  }
});

test("charts run over evaluations, and there are more of them", async ({ lab, page }) => {
  await lab.open();
  await lab.show("More charts");
  await expect(page.locator(".charts figcaption")).toContainText(["Violation", "ρ", "KKT error", "Cost", "Multipliers", "ϵ", "u", "Stationarity"]);
  // The KKT error always runs over evaluations.
  await lab.expectRedrawn(() => lab.show("Charts over evaluations"), '.charts canvas:not([aria-label^="KKT"])');
  await page.mouse.move(...(await lab.at(page.locator(".charts canvas").first(), 0.995, 0.5)));
  await expect(page.getByRole("tooltip")).toContainText(`evaluations ${await lab.number(1, "evaluations")}`);
});

test("a chart's caption names only what the runs have", async ({ lab, page }) => {
  const captions = page.locator(".charts figcaption");
  await lab.open();
  await expect(captions).toHaveText(["Violation and σσ", "Penalty ρ", "KKT error10 × violation"]);
  for (const side of ["Left", "Right"]) await lab.choose(`${side} method`, "interior-point");
  await expect(captions).toHaveText(["Violation", "Barrier β", "KKT error10 × violation"]);
  await expect(page.getByText("Barrier β")).toHaveAttribute("data-help", "beta");
  await lab.open();
  await lab.edit(`manifold = "sphere(2)"\nminimize = "z"`);
  await expect(captions).toHaveText(["Cost f", "Gradient norm"]);
});

test("without constraints the charts show the inner steps, and a click goes to one", async ({ lab, page }) => {
  await lab.open();
  await lab.edit(`manifold = "euclidean(2)"\nminimize = "(1 - x)^2 + 100*(y - x^2)^2"\nstart = [-1.2, 1]`);
  const chart = page.locator(".charts canvas").first();
  await chart.scrollIntoViewIfNeeded();
  await page.mouse.move(...(await lab.at(chart, 0.5, 0.5)));
  const step = Number((await page.getByRole("tooltip").textContent()).match(/^inner step (\d+)/)[1]);
  expect(step).toBeGreaterThan(5);
  await page.mouse.click(...(await lab.at(chart, 0.5, 0.5)));
  await expect(page.getByRole("slider", { name: "Inner iterate" })).toHaveValue(String(step));
  await lab.expectRedrawn(() => lab.show("Charts over seconds"), ".charts canvas");
});

test("the torus unrolls, and the circle and the frames turn", async ({ lab }) => {
  await lab.open("preset=arm");
  await lab.expectRedrawn(() => lab.show("Unroll the torus"));
  for (const id of ["arc", "attitude", "principal-plane", "charges"]) {
    await lab.open(`preset=${id}`);
    await lab.expectRedrawn(async () => lab.drag(await lab.at(lab.pictures.first(), 0.05, 0.95), [60, 0]));
  }
});
