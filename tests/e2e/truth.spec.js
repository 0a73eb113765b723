// What is shown is true of the problem on the page, and an export says the same.

import { ENDLESS, Lab, OWN, command, expect, test } from "./lab.js";

const textOf = (svg) => [...String(svg).matchAll(/<text[^>]*>\s*(.*?)\s*<\/text>/gs)].map((match) => match[1]).join(" ");

test("a figure and the JSON state the page's verdicts, and what was changed", async ({ lab }) => {
  await lab.open("preset=saddle");
  await lab.type("rho", "2.5");
  const verdicts = await lab.verdicts.allTextContents();
  expect(verdicts[0]).toContain("saddle");
  for (const isTogether of [false, true]) {
    await lab.show("Both paths on one picture", isTogether);
    await lab.press("Export");
    const words = textOf(await lab.saved("SVG"));
    for (const part of [...verdicts, "ρ = 2.5"]) expect(words).toContain(part);
    for (const [panel, report] of JSON.parse(await lab.saved("JSON")).entries()) {
      for (const part of [verdicts[panel], "2.5"]) expect(JSON.stringify(report)).toContain(part);
    }
    await lab.page.keyboard.press("Escape");
  }
});

test("a run's label does not outlast the setting that it speaks of", async ({ lab, page }) => {
  await lab.open("preset=two-penalties");
  const labels = page.locator("[name=method] :checked");
  await expect(labels).toHaveText(["ALM from ρ = 1", "ALM from ρ = 1000"]);
  await lab.type("rho", "2.5");
  await expect(labels).toHaveText(["ALM, ρ = 2.5", "ALM, ρ = 2.5"]);
  await expect(page.locator(".headline").last()).toContainText("ALM, ρ = 2.5");
  await lab.press("Defaults");
  await expect(labels).toHaveText(["ALM from ρ = 1", "ALM from ρ = 1000"]);
});

test("the cross-section says what it subtracts", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Cross-section");
  await expect(page.locator(".sections figcaption")).toHaveText([/f\(p\) subtracted/, /f\(p\) subtracted/]);
});

test("old runs are not exported", async ({ lab, page }) => {
  const downloads = [];
  page.on("download", (download) => downloads.push(download));
  await lab.open();
  await lab.type("rho", "0");
  await lab.press("Export");
  await expect(page.locator("#export")).toContainText("The runs are old");
  for (const kind of ["PNG", "SVG", "CSV", "JSON"]) await lab.press(kind);
  await lab.type("rho", "2");
  await lab.saved("CSV");
  expect(downloads).toHaveLength(1);
});

test("the last answer is marked as old while a solve is slow, and when its worker fails", async ({ page, site }) => {
  const lab = new Lab(page, site);
  let fail;
  const failed = new Promise((resolve) => (fail = resolve));
  await page.route(/worker/, (route) => failed.then(() => route.abort()));
  await lab.open();
  await lab.write(ENDLESS);
  await expect(page.locator(".outdated:visible")).toHaveCount(2);
  await expect(lab.verdicts).toHaveText(["solving…", "solving…"]);
  fail();
  await expect(lab.alert).toContainText("could not be loaded");
  await expect(lab.verdicts).toHaveText([/^old/, /^old/]);
  await expect(page.locator(".verdict.good")).toHaveCount(0);
  await expect(page.locator(".statement")).toContainText(/^old/);
  await lab.edit(OWN);
  await expect(page.locator(".outdated:visible")).toHaveCount(0);
});

test("the readouts follow the inner cursor", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Inner iterates");
  await lab.iteration.fill("1");
  const inner = page.getByRole("slider", { name: "Inner iterate" });
  const end = await lab.number(0, "cost");
  await inner.fill("0");
  expect([await lab.number(0, "cost"), await lab.point(0)]).toEqual([-6, [-0.6, -0.8, 0]]);
  await inner.fill("1");
  const [x, y, z] = await lab.point(0);
  expect(await lab.number(0, "cost")).toBeCloseTo(6 * x + 3 * y + 5 * z, 1);
  expect(await lab.number(0, "violation")).toBeCloseTo(Math.max(0.2 - z, Math.abs(x - y - 0.1)), 1);
  expect(await lab.number(0, "inner-steps")).toBe(1);
  await inner.press("End");
  expect(await lab.number(0, "cost")).toBe(end);
});

test("every entry of the solution and every multiplier is shown on request, and copied", async ({ lab, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  for (const id of ["nonnegative-pca", "entropy"]) {
    const report = JSON.parse(command("solve", id, "--json"));
    await lab.open(`preset=${id}`);
    await lab.unfold("Solution and multipliers");
    const side = page.locator(".numbers .left");
    await side.getByRole("button", { name: "Copy" }).click();
    await expect(side).toContainText("Copied");
    const text = await page.evaluate(() => navigator.clipboard.readText());
    expect(text).toContain(await side.locator("pre").textContent());
    const numbersOf = (name) => [...text.matchAll(new RegExp(`^${name}\\S* = (.*)`, "gm"))].flatMap((match) => JSON.parse(match[1]));
    expect(report.point.length).toBeGreaterThan(3);
    for (const [name, values] of [["p", report.point], ["mu", report.mu], ["lambda", report.lambda]]) {
      expect(numbersOf(name)).toEqual(values.map((value) => expect.closeTo(value, 8)));
    }
  }
});
