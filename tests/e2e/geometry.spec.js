import { command, expect, test } from "./lab.js";

const POLE = 'manifold = "sphere(2)"\nminimize = "3*z - 4*x"\nstart = [0, 0, 1]\n';
const stage = (lab, name) => lab.page.getByRole("radio", { name }).check();
const containing = (...texts) => expect.arrayContaining(texts);

test("an inner step is taken apart, with its names in the picture and its numbers under it", async ({ lab, page }) => {
  const account = page.locator(".headlines .left");
  await lab.open();
  await lab.edit(POLE);
  await lab.press("Close");
  expect(await lab.labels(() => lab.show("One inner step"))).toEqual(containing("−∇f", "normal part", "−grad f", "tangent plane"));
  await expect(account.locator("math mn")).toHaveText(["5", "3", "4"]);

  expect(await lab.labels(() => stage(lab, "Retraction"))).toEqual(containing("step v", "q, retracted", "geodesic"));
  await lab.expectRedrawn(() => lab.type("length", "0.75"));
  await expect(account.locator("math mn")).toHaveText(["0.75", Math.atan(0.75).toFixed(3), "3"]);
  await expect(account).toContainText("0.106 short of the geodesic");

  expect(await lab.labels(() => stage(lab, "Transport"))).toEqual(containing("v, copied", "v, transported", "tangent plane at q"));
  await expect(account.locator("math mn")).toHaveText(["0.75", "0.6", "0.45"]);
});

test("the tip of the step can be dragged", async ({ lab, page }) => {
  await lab.open("lesson=retraction");
  const box = await lab.pictures.first().boundingBox();
  const tip = await lab.pictures.first().evaluate(async (canvas, { x, y, width, height }) => {
    for (let clientY = y; clientY < y + height; clientY += 20) {
      for (let clientX = x; clientX < x + width; clientX += 20) {
        canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, bubbles: true, pointerType: "mouse" }));
        for (let drained = 0; drained < 20; drained++) await Promise.resolve();
        if (canvas.matches(".over-start")) return [clientX, clientY];
      }
    }
  }, box);
  const bead = await lab.marker();
  await lab.drag(tip, [tip[0] - bead[0], tip[1] - bead[1]]);
  expect(Number(await lab.field("length").inputValue())).toBeCloseTo(1.2, 0);
  await expect(page.locator(".headlines .left")).toContainText(await lab.field("length").inputValue());
});

for (const id of ["hyperbolic-mean", "portfolio", "ellipse"]) {
  test(`${id} shows its metric as unit balls, with both gradients, and a step in place`, async ({ lab }) => {
    await lab.open(`preset=${id}`);
    await lab.press("Reset");
    expect((await lab.labels(() => lab.show("Unit balls"))).join("|")).toMatch(/unit balls.*−∇L.*−grad L/);
    await lab.show("One inner step");
    expect(await lab.labels(() => stage(lab, "Retraction"))).toEqual(containing("step v", "q, on the geodesic"));
  });
}

test("the setting retraction changes the steps as it does on the command line", async ({ lab }) => {
  await lab.open();
  await lab.unfold("More settings");
  await lab.type("inner_iterations", "1");
  await lab.iteration.fill("1");
  const normalised = await lab.number(0, "cost");
  await lab.page.locator('select[name="retraction"]').selectOption("exponential");
  await lab.settled();
  const { history } = JSON.parse(command("solve", "cap", "--json", "--set=inner_iterations=1", "--set=retraction=exponential"));
  expect(await lab.number(0, "cost")).toBeCloseTo(history[0].cost, 4);
  expect(normalised).not.toBeCloseTo(history[0].cost, 4);
});

test("with the sphere as an equation, the iterates leave the globe", async ({ lab }) => {
  await lab.open("lesson=manifold-or-equation");
  await lab.expectRedrawn(() => lab.press("Step"));
  expect(Math.hypot(...(await lab.point(0)))).toBeCloseTo(1, 1);
  expect(Math.hypot(...(await lab.point(1)))).toBeGreaterThan(1.2);
});

test("multipliers that do not exist are no green success", async ({ lab, page }) => {
  await lab.open();
  await lab.edit('manifold = "sphere(2)"\nminimize = "x"\nsubject_to = "z >= 1"');
  await expect(lab.verdicts.first()).toContainText("multipliers diverge");
  await expect(lab.verdicts.first()).not.toHaveClass(/good/);
  await expect(page.locator(".advice").first()).toContainText("restate");
});

test("each manifold defines itself where it is named", async ({ lab, page }) => {
  await lab.open();
  const sentences = new Set();
  const manifolds = await page.getByRole("combobox", { name: "Manifold" }).evaluate((select) => [...select.options].map((option) => option.value));
  for (const manifold of manifolds) {
    await lab.choose("Manifold", manifold);
    await expect(page.locator(".about")).toContainText("It is used for");
    sentences.add(await page.locator(".about").textContent());
  }
  expect(sentences.size).toBe(manifolds.length);
});

test("presets show their subjects, and so does a typed problem", async ({ lab }) => {
  for (const [id, ...names] of [["arm", "hand", "wall"], ["ellipse", "a", "c"], ["chain", "span"], ["attitude", "R₃"], ["hyperbolic-mean", "friend 2"]]) {
    await lab.open(`preset=${id}`);
    expect(await lab.labels(() => lab.press("Reset")), id).toEqual(containing(...names));
  }
  await lab.open("preset=charges");
  expect((await lab.labels(() => lab.press("Reset"))).join()).toContain("g₁");
  const picture = '[picture]\ndraw = [{ circle = "p", radius = 0.3, label = "<b>reach" }]\nscene = [{ cone = "p", angle = 0.4, label = "beam" }]';
  expect(await lab.labels(() => lab.edit(POLE + picture))).toEqual(containing("<b>reach", "beam"));
});
