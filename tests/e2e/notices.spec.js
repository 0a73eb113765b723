// Notices, menus and tooltips: in sight, out of the way, and gone when they no longer hold.

import { OWN, expect, test } from "./lab.js";

const isRed = (alert) =>
  alert.evaluate((words) => {
    const [red, , blue] = getComputedStyle(words.parentElement).backgroundColor.match(/\d+/g).map(Number);
    return red > blue;
  });

for (const [width, height] of [[390, 844], [1000, 700], [1366, 768]]) {
  test(`at a width of ${width}, a notice is in sight with the editor open and the page scrolled`, async ({ lab, page }) => {
    await page.setViewportSize({ width, height });
    await lab.open();
    await lab.drop({ "spare.csv": "1\n2" });
    await expect(lab.source).toBeVisible();
    for (const top of [0, 5000]) {
      await page.evaluate((top) => scrollTo(0, top), top);
      await expect(lab.alert).toBeInViewport({ ratio: 1 });
      await lab.button("Dismiss").click({ trial: true });
    }
  });
}

test("a notice is red only for an error, sets code as code, and goes when it no longer holds", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "spare.csv": "1\n2" });
  expect(await isRed(lab.alert)).toBe(false);
  await lab.edit(`${OWN}[data]\nA = { file = "spare.csv" }`);
  await expect(lab.alert).toHaveCount(0);
  await lab.edit(OWN.replace('"z"', '"sinn(z)"'));
  expect(await isRed(lab.alert)).toBe(true);
  await expect(lab.alert).not.toContainText("`");
  await expect(lab.alert.locator("code").first()).toHaveText("sinn");

  await lab.open("preset=nothing");
  expect(await isRed(lab.alert)).toBe(true);
  await lab.edit(OWN);
  await expect(lab.alert).toHaveCount(0);
  await lab.type("rho", "abc");
  await expect(lab.alert).toContainText("abc");
  await expect(lab.alert).not.toContainText("`");
});

test("the Export menu fits a phone", async ({ lab, page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await lab.open();
  await lab.press("Export");
  expect(await page.locator("#export").evaluate((menu) => menu.scrollWidth - menu.clientWidth)).toBe(0);
  for (const kind of ["PNG", "SVG", "CSV", "JSON"]) await expect(lab.button(kind)).toBeInViewport({ ratio: 1 });
});

test("the tooltip of a focused field leaves the button that the pointer moves to", async ({ lab, page }) => {
  await page.setViewportSize({ width: 1366, height: 2400 });
  await lab.open();
  await lab.unfold("More settings");
  await lab.field("seed").click();
  const [tip, button] = [await page.getByRole("tooltip").boundingBox(), await lab.button("Random start").boundingBox()];
  const [x, y] = [button.x + button.width - 4, button.y + button.height / 2];
  expect([x > tip.x && x < tip.x + tip.width, y > tip.y && y < tip.y + tip.height]).toEqual([true, true]);
  await page.mouse.move(x, y);
  await expect(page.getByRole("tooltip")).toHaveCount(0, { timeout: 3000 });
});
