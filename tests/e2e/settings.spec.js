// The settings' form: its defaults, its scope, and its errors.

import { expect, test } from "./lab.js";

test("Defaults resets the settings and the choice of a side, and Restore the sliders and the start", async ({ lab, page }) => {
  await lab.open();
  await lab.press("Reset");
  await lab.unfold("More settings");
  await lab.type("height", "0.5");
  await lab.press("Random start");
  const start = await lab.point(0);
  await page.getByRole("radio", { name: "Left" }).check();
  await lab.type("rho", "3");
  await lab.press("Defaults");
  await expect(page.getByRole("radio", { name: "Both" })).toBeChecked();
  await expect(lab.field("rho")).toHaveValue("1");
  await expect(lab.field("height")).toHaveValue("0.5");
  expect(await lab.point(0)).toEqual(start);
  await lab.press("Restore");
  await expect(lab.field("height")).toHaveValue("0.2");
  expect(await lab.point(0)).toEqual([-0.6, -0.8, 0]);
});

test("the heading of the shared settings names the side that they apply to", async ({ lab, page }) => {
  await lab.open();
  await lab.unfold("More settings");
  for (const [side, heading] of [["Left", "Left run only"], ["Right", "Right run only"], ["Both", "Both methods"]]) {
    await page.getByRole("radio", { name: side }).check();
    await expect(page.locator(".settings h3").first()).toHaveText(heading);
  }
});

test("ρ goes back to auto when its field is emptied, or says auto", async ({ lab, page }) => {
  await lab.open();
  await page.getByRole("radio", { name: "Tuned" }).check();
  await lab.iteration.fill("1");
  const automatic = await lab.numbers();
  for (const text of ["", "auto"]) {
    await lab.type("rho", "77");
    expect(await lab.numbers()).not.toEqual(automatic);
    await lab.type("rho", text);
    await expect(lab.alert).toHaveCount(0);
    await expect(lab.field("rho")).toHaveAttribute("placeholder", "auto");
    expect(await lab.numbers()).toEqual(automatic);
  }
});

test("a bad setting's field and error come back with its method", async ({ lab }) => {
  await lab.open();
  await lab.type("u", "0");
  await lab.choose("Right method", "interior-point");
  await expect(lab.alert).toHaveCount(0);
  await lab.choose("Right method", "epm");
  await expect(lab.field("u")).toBeVisible();
  await expect(lab.alert).toContainText("u");
  await lab.type("u", "0.1");
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
});

test("a bad setting that Back returns to has a way out, though the last problem had no such field", async ({ lab, page }) => {
  await lab.open();
  await lab.type("height", "0.5");
  await lab.type("u", "0");
  await lab.choose("Problem", "two-penalties");
  await page.goBack();
  await lab.press("Use the file's settings");
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
  await expect(lab.field("height")).toHaveValue("0.5");
});

test("Random start begins where the formulas are finite", async ({ lab }) => {
  await lab.open("preset=entropy");
  await lab.unfold("More settings");
  for (let i = 0; i < 5; i++) {
    await lab.press("Random start");
    await expect(lab.verdicts.first()).toHaveText(/^converged/);
  }
});
