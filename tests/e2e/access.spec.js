import AxeBuilder from "@axe-core/playwright";

import { expect, test } from "./lab.js";

async function expectNoSeriousFinding(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).join(" ")}`)).toEqual([]);
}

const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

for (const colorScheme of ["light", "dark"]) {
  test(`axe finds nothing serious in the ${colorScheme} theme`, async ({ lab, page }) => {
    await page.emulateMedia({ colorScheme });
    await lab.open();
    await expectNoSeriousFinding(page);
    await lab.choose("Problem", "infeasible");
    for (const layer of ["Inner iterates", "One inner step", "Cross-section", "Trace", "Slice", /^Rate/, "Sweep", "More charts"]) await lab.show(layer);
    await lab.unfold("More settings");
    await lab.type("rho", "0");
    await lab.edit("manifold = 3");
    await lab.press("Export");
    await expectNoSeriousFinding(page);
    await lab.open("lesson=multipliers&screen=2");
    await lab.press("Lessons");
    await expectNoSeriousFinding(page);
    await lab.open("lesson=multipliers&screen=6");
    await lab.press("Edit lesson");
    await expectNoSeriousFinding(page);
  });
}

test("the theme can be switched, and is remembered", async ({ lab, page }) => {
  await lab.open();
  await lab.expectRedrawn(() => lab.press("Dark theme"), "canvas");
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
});

test("the keyboard reaches the globe, turns it and moves the start", async ({ lab, page }) => {
  await lab.open();
  await lab.press("Reset");
  await expect(async () => {
    await page.keyboard.press("Shift+Tab");
    await expect(lab.pictures.last()).toBeFocused({ timeout: 1 });
  }).toPass({ intervals: [0] });
  for (const key of ["ArrowLeft", "+", "Home"]) await lab.expectRedrawn(() => page.keyboard.press(key));
  await expect(lab.iteration).toHaveValue("0");
  await lab.expectRedrawn(() => page.keyboard.press("Shift+ArrowUp"));
  expect((await lab.point(0))[2]).toBeGreaterThan(0.03);
});

test("the keyboard goes through a lesson without losing its place", async ({ lab, page }) => {
  await lab.open("lesson=multipliers");
  await lab.button("Next").focus();
  await page.keyboard.press("Enter");
  await expect(page.locator(".lesson")).toContainText("page 2");
  await expect(page.locator(".lesson :focus, .lesson:focus")).toHaveCount(1);
  await lab.button("Show the answer").press("Enter");
  await expect(page.locator(".answer")).toBeFocused();
  await lab.button("Run").focus();
  await expect(page.locator("#picture-keys")).toBeHidden();
  await lab.pictures.first().focus();
  await expect(page.locator("#picture-keys")).toContainText("zoom", { useInnerText: true });
  await expect(page.locator("#picture-keys")).toBeVisible();
});

test("every canvas says in words what it shows", async ({ lab, page }) => {
  await lab.open();
  for (const layer of ["Cross-section", "Sweep", "More charts"]) await lab.show(layer);
  await lab.iteration.fill("2");
  await expect(page.locator("canvas")).toHaveCount(14);
  for (const canvas of await page.locator("canvas").all()) await expect(canvas).toHaveAccessibleName(/[a-z]{4}.*\d/);
  await expect(lab.pictures.first()).toHaveAccessibleName(new RegExp(`iteration 2 is at .*violation ${await lab.number(0, "violation")}`));
});

test("with reduced motion, nothing is animated and Run takes a second for each step", async ({ lab, page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.clock.install();
  await lab.open();
  await page.clock.pauseAt(Date.now() + 600_000);
  await lab.button("Run").click();
  await page.clock.runFor(2500);
  await expect(lab.iteration).toHaveValue("2");
  const resting = await lab.pixels();
  await page.clock.runFor(200);
  expect(await lab.pixels()).toEqual(resting);
  expect(await page.evaluate(() => document.getAnimations().length)).toBe(0);
});

test("on a projector the globes, the transport and the charts fit", async ({ lab, page }) => {
  await page.setViewportSize({ width: 1280, height: 720 });
  await lab.open();
  for (const canvas of await page.locator("canvas").all()) await expect(canvas).toBeInViewport({ ratio: 0.99 });
  expect(await overflow(page)).toBe(0);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 });

  test("nothing sticks out", async ({ lab, page }) => {
    for (const fragment of ["", "preset=infeasible", "preset=k-means", "lesson=exactness"]) {
      await lab.open(fragment);
      expect(await overflow(page), fragment).toBe(0);
    }
    await lab.press("Edit");
    await lab.unfold("All settings");
    for (const layer of ["Cross-section", "Sweep"]) await lab.show(layer);
    expect(await overflow(page)).toBe(0);
  });

  test("fingers step, turn, pinch and move the start", async ({ lab, page, context }) => {
    const session = await context.newCDPSession(page);
    const swipe = async (...fingers) => {
      for (const [type, t] of [["touchStart", 0], ["touchMove", 0.5], ["touchMove", 1]]) {
        const touchPoints = fingers.map(([[x, y], [right, down]], id) => ({ id, x: x + t * right, y: y + t * down }));
        await session.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    };
    await lab.open();
    await lab.button("Reset").tap();
    await expect(lab.iteration).toHaveValue("0");
    await swipe([await lab.marker(), [0, 40]]);
    await expect.poll(() => lab.number(0, "cost")).not.toBe(-6);
    const [left, right] = [await lab.at(lab.pictures.first(), 0.1, 0.1), await lab.at(lab.pictures.first(), 0.6, 0.1)];
    await lab.expectRedrawn(() => swipe([left, [40, 0]]));
    await lab.expectRedrawn(() => swipe([left, [-10, 0]], [right, [40, 0]]));
  });
});
