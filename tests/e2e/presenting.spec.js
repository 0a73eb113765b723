// What a class sees: the presenter, the algorithm's listing, large charts, the gallery and the glossary.

import { RACED, expect, idsIn, test } from "./lab.js";

test("a clicker goes through question, run and answer, and back", async ({ lab, page }) => {
  await lab.open("lesson=multipliers");
  const size = () => page.locator(".question").evaluate((question) => parseFloat(getComputedStyle(question).fontSize));
  const usual = await size();
  await lab.press("Present");
  await lab.reload();
  await expect(page.locator("header")).toBeHidden();
  expect(await size()).toBeGreaterThan(1.3 * usual);
  await expect(page.locator(".question")).toBeInViewport({ ratio: 0.98 });
  await page.keyboard.press("PageDown");
  await expect(lab.iteration).toHaveValue("2");
  await expect(lab.button("Run")).toBeVisible();
  await expect(page.locator(".answer")).toHaveCount(0);
  await page.keyboard.press("PageDown");
  await expect(page.locator(".answer")).toBeInViewport({ ratio: 0.98 });
  await page.keyboard.press("PageDown");
  await expect(lab.card).toContainText("page 2");
  await page.keyboard.press("PageUp");
  await expect(page.locator(".answer")).toContainText("Towards the boundary");
  await page.keyboard.press("PageUp");
  await expect(page.locator(".answer")).toHaveCount(0);
  await expect(lab.iteration).toHaveValue("1");
  await page.keyboard.press("Escape");
  await expect(page.locator("header")).toBeVisible();
  expect(page.url()).not.toContain("present");
});

test("every built-in question is in sight at the projector, with the pictures", async ({ lab, page }) => {
  // It goes through the whole course.
  test.slow();
  for (const id of idsIn("lessons")) {
    await lab.open(`lesson=${id}&present`);
    while (await lab.button("Show the answer").count()) {
      const isScoreboard = await page.locator(".scoreboard").count();
      for (const part of [page.locator(".question"), ...(isScoreboard ? [] : [lab.iteration, ...(await page.locator(".algorithms").all())])]) {
        await expect.soft(part, page.url()).toBeInViewport({ ratio: 0.98, timeout: 1000 });
      }
      await lab.press("Next");
    }
  }
});

test("the magnified picture still takes a guess where it is clicked", async ({ lab, page }) => {
  await lab.open("lesson=forces&present");
  await page.mouse.click(...(await lab.marker()));
  await lab.press("Show the answer");
  const degrees = Number((await page.locator(".guess").textContent()).match(/(\d+)° away/)[1]);
  expect(Math.abs(degrees - (Math.acos(0.48) * 180) / Math.PI)).toBeLessThan(3);
});

test("the listing lights up the line that has just run", async ({ lab, page }) => {
  await lab.open("lesson=multipliers");
  const lit = page.getByRole("list", { name: "Left algorithm" }).locator("[aria-current]");
  const later = await lit.textContent();
  await lab.press("Reset");
  await expect(lit).not.toHaveText(later);
  const lines = new Set();
  await lab.button("Run").click();
  await expect.poll(async () => lines.add(await lit.textContent()).size, { intervals: [50] }).toBeGreaterThan(3);
});

test("the scoreboard is there without any solving, and whole on its lesson's page", async ({ lab, page }) => {
  await page.route(/worker/, () => {});
  await lab.open();
  await lab.show("Scoreboard");
  await expect(page.locator(".cases tbody tr")).toHaveCount(3 * RACED);
  await expect(page.locator(".cases")).not.toContainText("…");
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await lab.open("lesson=choosing&screen=4");
  await expect(page.locator(".scoreboard")).toBeInViewport({ ratio: 0.98 });
});

test("a chart opens large, and follows the cursor there", async ({ lab, page }) => {
  await lab.open();
  await page.getByRole("button", { name: /^Enlarge: Violation/ }).click();
  const dialog = page.getByRole("dialog");
  expect((await dialog.locator("canvas").boundingBox()).height).toBeGreaterThan(500);
  await lab.expectRedrawn(() => dialog.getByRole("slider").fill("2"), "dialog canvas");
  await page.keyboard.press("Escape");
  await expect(lab.iteration).toHaveValue("2");
});

test("the gallery has a picture of every preset, and finds and opens one", async ({ lab, page }) => {
  await lab.open();
  await lab.press("Gallery");
  const pictures = page.locator(".gallery img[src]");
  await expect(pictures).toHaveCount(idsIn("presets").length);
  expect(new Set(await pictures.evaluateAll((all) => all.map((image) => image.src))).size).toBe(idsIn("presets").length);
  await page.getByRole("searchbox").fill("karcher");
  await page.getByRole("link", { name: /Karcher mean/ }).click();
  await expect(page.getByRole("combobox", { name: "Problem" })).toHaveValue("karcher");
});

test("the glossary finds a term by its name and by a lesson's picture of it", async ({ lab, page }) => {
  await lab.open();
  await lab.press("Glossary");
  for (const [query, words] of [["kkt", "complementar"], ["fence", "constraint"], ["lagrangian", "multiplier"]]) {
    await page.getByRole("searchbox").fill(query);
    await expect(page.locator(".glossary dl")).toContainText(new RegExp(words, "i"));
  }
  await page.getByRole("searchbox").fill("zzz");
  await expect(page.getByRole("dialog")).toContainText("Nothing matches");
});
