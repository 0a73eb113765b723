import { RACED, command, expect, test } from "./lab.js";

test("both paths lie on one globe", async ({ lab }) => {
  const orange = () =>
    lab.pictures.first().evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 50, canvas.width, canvas.height - 100);
      return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xff0b54d9).length;
    });
  await lab.open();
  expect(await orange()).toBe(0);
  await lab.show("Both paths on one picture");
  expect(await orange()).toBeGreaterThan(30);
  await expect(lab.pictures.last()).toBeHidden();
  await expect(lab.readout(1, "cost")).toBeVisible();
});

test("cross-sections say when their scales differ", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Cross-section");
  await lab.iteration.fill("1");
  await expect(page.locator(".sections")).not.toContainText("own scale");
  await lab.iteration.fill("36");
  await expect(page.locator(".sections figcaption")).toContainText(["own scale", "own scale"]);
});

test("the KKT error runs over evaluations, and the sentence says why a feasible run goes on", async ({ lab, page }) => {
  await lab.open("lesson=choosing&screen=2");
  expect(await lab.number(1, "violation")).toBe(0);
  await expect(page.locator(".headline").last()).toContainText("it goes on, since");
  await lab.press("Show the answer");
  await page.mouse.move(...(await lab.at(page.getByRole("img", { name: /^KKT error/ }), 0.995, 0.5)));
  await expect(page.getByRole("tooltip")).toContainText(`evaluations ${await lab.number(1, "evaluations")}`);
});

test("the scoreboard has every case, agrees with the command line, and opens a case", async ({ lab, page }) => {
  // Over a thousand solves, on cores that other tests share.
  test.slow();
  lab.patience *= 3;
  await lab.open();
  await lab.show("Scoreboard");
  const rows = page.locator(".cases tbody tr");
  await expect(rows).toHaveCount(3 * RACED);
  await expect(page.locator(".cases")).not.toContainText("…");
  await expect(page.getByRole("img", { name: /^Performance profile/ })).toHaveCount(2);
  await expect(page.locator(".standings").first()).toContainText(/EPM wins from most starts on [^.]*tilt/i);

  const printed = [...command("compare", "cap", "--starts=3").matchAll(/^cap +1 (.*)/gm)].flatMap((row) => row[1].match(/\d+|–/g));
  await expect(rows.first().locator("td")).toHaveText(printed);

  const cell = rows.nth(4).locator('[data-case$=" 1 4"]');
  const evaluations = (await cell.textContent()).replace("*", "");
  await cell.click();
  await lab.settled();
  await expect(lab.readout(0, "evaluations")).toHaveText(evaluations);
  await expect(page.getByRole("radio", { name: "Tuned" })).toBeChecked();
  await expect(lab.pictures.first()).toBeInViewport({ ratio: 0.99 });
});
