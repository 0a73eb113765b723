// The trace, the slice, the rate and the cones, with the rest of the page.

import { ENDLESS, capCost, expect, fromPrint, test } from "./lab.js";

const finding = (page, view) => page.locator(`.${view} .left .finding`);

/** The number that follows these words in a view's sentence. */
async function numberAfter(page, view, words) {
  return fromPrint((await finding(page, view).textContent()).split(words)[1].match(/^[−\d.]*\d/)[0]);
}

async function enter(lab, name, text) {
  await lab.field(name).fill(text);
  await lab.field(name).press("Enter");
  await lab.settled();
}

test("a trace follows the slider and the cursor, and outlasts a reload, a link and an export", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Trace");
  await lab.expectRedrawn(() => lab.type("height", "0.5"), ".traces canvas");
  expect(await numberAfter(page, "traces", "cost = ")).toBeCloseTo(capCost(0.5), 3);
  await lab.press("Reset");
  await expect(finding(page, "traces")).toHaveText("At height = 0.5: cost = −6.");

  await enter(lab, "trace-value", "cost; z");
  await enter(lab, "trace-slope", "mu[1]");
  await enter(lab, "trace-to", "1.5");
  await expect(finding(page, "traces")).toContainText("solves found no minimum (infeasible)");
  await expect(page.locator(".traces .left .legend")).toHaveText("costzslope mu[1]");
  const sentence = await finding(page, "traces").textContent();
  await page.goto(await lab.share());
  await lab.reload();
  await expect(finding(page, "traces")).toHaveText(sentence);

  await lab.press("Export");
  await lab.choose("Figure", "trace");
  expect(String(await lab.saved("SVG"))).toContain("solves found no minimum (infeasible)");
});

test("a wrong formula is named in place of the trace, as text", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Trace");
  await enter(lab, "trace-value", "<b>cost");
  await expect(finding(page, "traces")).toContainText("There is no trace: in <b>cost");
  await enter(lab, "trace-value", "");
  await lab.choose("Against", "tau");
  await expect(page.locator(".traces figcaption").first()).toHaveText("Trace of evaluations against τ");
  await expect(page.locator(".traces .right .finding")).toContainText("this method has no setting tau");
});

test("a trace of an endless problem leaves the page alive, and Stop ends it", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Trace");
  await lab.write(ENDLESS);
  await expect(finding(page, "traces")).toContainText("Unfinished: 0 of 41 solved");
  await lab.press("Stop");
  await expect(finding(page, "traces")).toContainText("Unfinished");
});

test("a slice turns with its slider, on the picture too, and searches along the geodesic", async ({ lab, page }) => {
  await lab.open();
  await lab.show("Slice");
  await lab.press("Reset");
  // The cost is linear with a gradient of length √70, and is −6 at the start.
  await expect(finding(page, "slices")).toContainText("Slope −5.83, curvature 6.");
  await lab.expectRedrawn(() => lab.type("slice-angle", "60"));
  await expect(finding(page, "slices")).toContainText("Slope −2.92, curvature 6.");
  await lab.show("Line search");
  await expect(finding(page, "slices")).toContainText("Halving from 1.5 accepts 0.375 at trial 3");
  await lab.type("slice-c", "2");
  await expect(lab.alert).toContainText("from 0 to 1");
  await lab.reload();
  await expect(lab.field("slice-angle")).toHaveValue("60");
});

test("the rate is fitted up to the cursor, and the cones take the place of the forces", async ({ lab, page }) => {
  await lab.open();
  await lab.show(/^Rate/);
  await lab.choose("Error", "violation");
  const violations = [];
  for (const k of ["29", "30"]) {
    await lab.iteration.fill(k);
    violations.push(await lab.number(0, "violation"));
  }
  await expect(finding(page, "rates")).toContainText("Order 1.0");
  expect(await numberAfter(page, "rates", "factor ")).toBeCloseTo(violations[1] / violations[0], 1);
  await lab.press("Reset");
  await expect(finding(page, "rates")).toHaveText("Step on to see the errors.");

  await lab.iteration.fill("36");
  await lab.show("Forces");
  await lab.show("Cones");
  await expect(page.getByRole("checkbox", { name: "Forces" })).not.toBeChecked();
  await expect(lab.pictures.first()).toHaveAttribute("aria-label", /active constraints: g₁, h₁\. The pull lies in the cone/);
});
