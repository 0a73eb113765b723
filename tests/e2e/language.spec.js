import { expect, read, test } from "./lab.js";

const paper = (name) => read(`tests/reference/language/${name}.toml`);
const ANSWERS = JSON.parse(read("tests/reference/language/answers.json"));

test("problems from paper are solved in the page, and drawn", async ({ lab }) => {
  await lab.open();
  for (const [name, { cost }] of Object.entries(ANSWERS)) {
    await lab.expectRedrawn(() => lab.edit(paper(name)));
    await expect(lab.verdicts.first(), name).toHaveText(/^converged/);
    expect(Math.abs((await lab.number(0, "cost")) - cost), name).toBeLessThan(1e-4 * (1 + Math.abs(cost)));
  }
});

test("the statement has sums, variables, notes and the rewritten problem", async ({ lab, page }) => {
  const statement = page.getByRole("region", { name: "Statement" });
  await lab.open("preset=registration");
  await expect(statement.locator("msubsup > mo")).toHaveText(["∑"]);
  await expect(statement.locator(".variable")).toHaveText([/∈SO\(3\)/, /∈ℝ3/]);

  await lab.edit(paper("lasso"));
  await lab.press("Edit");
  await expect(page.locator(".words .note")).toContainText("whole point");
  await lab.unfold("Rewritten without kinks");
  await expect(page.locator(".words .rewritten")).toContainText("≤");
});

test("the triangle and the Grassmannians take every overlay, and a dragged start", async ({ lab }) => {
  for (const id of ["portfolio", "best-line", "best-plane"]) {
    await lab.open(`preset=${id}`);
    await lab.press("Reset");
    const [before, ring] = [await lab.number(0, "cost"), await lab.marker()];
    await lab.drag(ring, [-12, -14]);
    await lab.press("Reset");
    expect(await lab.number(0, "cost"), id).not.toBeCloseTo(before, 3);
    await lab.press("Step", 2);
    for (const colouring of ["subproblem", "basins", "work"]) await lab.expectRedrawn(() => lab.colourBy(colouring));
    for (const layer of ["Inner iterates", "Forces", "Follow the iterate"]) await lab.expectRedrawn(() => lab.show(layer));
  }
});

test("a product's globe turns, and its random start is saved variable by variable", async ({ lab }) => {
  await lab.open("preset=registration");
  await lab.expectRedrawn(async () => lab.drag(await lab.at(lab.pictures.first(), 0.25, 0.5), [40, 0]));
  await lab.unfold("More settings");
  await lab.expectRedrawn(() => lab.press("Random start"));
  await lab.press("Edit");
  const [numbers, file] = [await lab.numbers(), await lab.saved("Save")];
  await lab.open("preset=arc");
  await lab.drop({ "saved.toml": file });
  await expect.poll(() => lab.numbers()).toEqual(numbers);
});

test("the editor colours the text, corrects a line, and marks the picture as old", async ({ lab, page }) => {
  const old = page.locator(".outdated:visible");
  await lab.open();
  await lab.edit('manifold = "sphere(2)"\nminimize = "sum(p[i] for i in 1:3)" # <b>');
  await expect(page.locator(".source .keyword")).toHaveText(["for", "in"]);
  await expect(page.locator(".source .comment")).toHaveText("# <b>");
  await expect(old).toHaveCount(0);

  await lab.edit('manifold = "sphere(2)"\nminimize x^2');
  await expect(lab.alert).toContainText('minimize = "x^2"');
  await expect(page.locator(".source mark")).toHaveCSS("text-decoration-style", "wavy");
  await expect(old).toHaveCount(2);
  await lab.edit('manifold = "sphere(2)"\nminimize = "x^2"');
  await expect(old).toHaveCount(0);
});
