import { expect, idsIn, read, test } from "./lab.js";

const SMALL = { phone: [390, 844, ""], "low window": [911, 512, ""], embed: [800, 450, "&embed"] };

for (const id of idsIn("lessons")) {
  test(`lesson ${id} sets up the lab on every page, with its controls in sight at every size`, async ({ lab, page }) => {
    const screens = read(`assets/lessons/${id}.md`).split(/^## /m).slice(1);
    // A rule on the scoreboard is solved on every preset, in the page.
    if (screens.some((screen) => screen.includes("[run.rule]") && screen.includes('"scoreboard"'))) {
      test.slow();
      lab.patience *= 3;
    }
    for (const [width, height, flag] of [[1366, 768, ""], ...Object.values(SMALL)]) {
      await page.setViewportSize({ width, height });
      await lab.open(`lesson=${id}${flag}`);
      for (const [index, screen] of screens.entries()) {
        await expect(page.locator(".lesson")).toContainText(`page ${index + 1} of ${screens.length}`);
        await expect(lab.verdicts.first()).toHaveText(/\d/);
        const controls = page.locator(".card-controls :is(.slider, .setting, .switch, .segments, .option), .card-controls > button");
        await expect(controls).toHaveCount(JSON.parse(screen.match(/^controls = (.*)/m)?.[1] ?? "[]").length);
        const hasAnswer = screen.includes("### Answer");
        // On a phone, exercises stand above the lab at their full length. The scoreboard does so everywhere.
        if ((!hasAnswer && width === 390) || screen.includes('"scoreboard"')) await page.locator(".stage").evaluate((stage) => stage.scrollIntoView());
        const button = hasAnswer && !(width === 390 && screen.includes('"scoreboard"')) ? [lab.button("Show the answer")] : [];
        for (const part of [...(await controls.all()), lab.pictures.first(), lab.button("Run"), lab.iteration, ...button]) {
          await expect(part, `page ${index + 1} at ${width}`).toBeInViewport({ ratio: 0.98, timeout: 3000 });
        }
        if (hasAnswer && [1366, 390].includes(width)) {
          await lab.press("Show the answer");
          await expect(page.locator(".answer"), `page ${index + 1} at ${width}`).toBeInViewport({ ratio: 0.98, timeout: 3000 });
        }
        await expect(page.locator(".lesson :is(.error, [data-value]:empty)")).toHaveCount(0);
        await expect(lab.alert).toHaveCount(0);
        if (index + 1 < screens.length) await lab.press("Next");
      }
    }
  });
}

for (const [name, [width, height, flag]] of Object.entries(SMALL)) {
  test(`outside a lesson, a control, the pictures and the transport are in sight together: ${name}`, async ({ lab, page }) => {
    await page.setViewportSize({ width, height });
    for (const id of ["cap", "arm", "registration"]) {
      await lab.open(`preset=${id}${flag}`);
      await lab.field("rho").focus();
      for (const part of [lab.field("rho"), ...(await lab.pictures.all()), lab.button("Run"), lab.iteration]) {
        await expect(part, id).toBeInViewport({ ratio: 0.98, timeout: 3000 });
      }
      await lab.field("rho").click({ trial: true });
    }
  });
}

test("the opening page says what the lab is, and starts a course that begins with geometry", async ({ lab, page }) => {
  await lab.open();
  await expect(page.locator(".welcome")).toContainText("curved space");
  await lab.press("Start here");
  expect(page.url()).toContain("#lesson=tangent");
  await expect(page.locator(".lesson")).toContainText("Lesson 1, page 1");
});

test("the menu lists every lesson and opens one", async ({ lab, page }) => {
  await lab.open();
  await lab.press("Lessons");
  await expect(page.getByRole("link")).toHaveCount(idsIn("lessons").length);
  await page.getByRole("link").first().click();
  await expect(page.locator(".lesson")).toContainText("Lesson 1, page 1");
  await page.goBack();
  await expect(page.locator(".lesson")).toHaveCount(0);
});

test("an open question hides the verdict and the curves ahead, and the other settings are folded", async ({ lab, page }) => {
  await lab.open("lesson=plain-penalty&screen=2");
  await expect(lab.verdicts).toHaveText(["at 2", "at 2"]);
  await expect(lab.field("tau")).toBeHidden();
  const chart = page.getByRole("img", { name: /^Penalty ρ/ });
  await page.mouse.move(...(await lab.at(chart, 0.99, 0.5)));
  await expect(page.getByRole("tooltip")).toContainText("Slow growth ρ = 3.333 (at 2)");
  await lab.press("Show the answer");
  await expect(lab.verdicts).toHaveText([/converged/, /converged/]);
  await page.mouse.move(...(await lab.at(chart, 0.995, 0.5)));
  await expect(page.getByRole("tooltip")).toContainText(`iteration ${await lab.iteration.inputValue()}`);
});

test("a picked spot is marked, and then measured against the answer", async ({ lab, page }) => {
  await lab.open("lesson=forces");
  expect(await lab.labels(async () => page.mouse.click(...(await lab.marker())))).toContain("your guess");
  await expect(page.locator(".guess")).toHaveText("Your spot is marked.");
  await lab.press("Show the answer");
  const degrees = Number((await page.locator(".guess").textContent()).match(/(\d+)° away/)[1]);
  // The spot was the start, (0.6, −0.8, 0), and the answer is (0.8, 0, 0.6).
  expect(Math.abs(degrees - (Math.acos(0.48) * 180) / Math.PI)).toBeLessThan(3);
});

test("the slider of inner steps counts the steps of which the answer speaks", async ({ lab, page }) => {
  await lab.open("lesson=plain-penalty&screen=3");
  await lab.press("Show the answer");
  const steps = await lab.number(1, "inner-steps");
  await expect(page.locator(".answer")).toContainText(`after ${steps} steps`);
  await expect(page.getByRole("slider", { name: "Inner iterate" })).toHaveValue(String(steps));
});

test("a picture's spoken label keeps back the readouts that the page hides", async ({ lab, page }) => {
  const picture = page.locator(".picture").first();
  await lab.open("lesson=degenerate&screen=3");
  await expect(picture).toHaveAttribute("aria-label", /is at a hidden point, with a hidden cost and violation \d/);
  await lab.press("Show the answer");
  await expect(picture).toHaveAttribute("aria-label", /is at \(.*\), with cost −0\.00136/);
});

test("advice on a failure, and the working of a hidden number, wait for the answer", async ({ lab, page }) => {
  await lab.open("lesson=exactness");
  await expect(lab.readout(1, "mu")).toHaveText("?");
  await expect(page.locator(".explanations")).toBeHidden();
  await lab.press("Show the answer");
  await expect(page.locator(".explanations")).toBeVisible();

  await lab.open("lesson=failure&screen=5");
  await expect(page.locator(".advice")).toHaveCount(0);
  await lab.press("Show the answer");
  await expect(page.locator(".advice").first()).toContainText("add a constraint");
});

test("on a phone a new page opens at its top, and its control is in sight with its chart", async ({ lab, page }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await lab.open("lesson=penalty-rule");
  await page.locator(".reading-area").evaluate((area) => area.scrollTo(0, 999));
  await page.evaluate(() => scrollTo(0, 150));
  await lab.press("Next");
  await expect(page.locator(".reading-area > h2")).toBeInViewport({ ratio: 1 });
  await lab.open("lesson=bounds&screen=2");
  const chart = page.locator(".charts canvas").first();
  await chart.scrollIntoViewIfNeeded();
  for (const part of [chart, page.locator(".card-controls input").first()]) await part.click({ trial: true });
  await expect(chart).toBeInViewport({ ratio: 0.98 });
});
