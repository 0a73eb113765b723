import { command, expect, test } from "./lab.js";

test("the interior-point method shows β and its own settings, and agrees with the command line", async ({ lab, page }) => {
  await lab.open();
  await expect(lab.field("beta")).toBeHidden();
  await lab.choose("Right method", "interior-point");
  await expect(lab.verdicts.last()).toContainText("converged");
  for (const key of ["rho", "beta", "theta_beta", "to_boundary"]) await expect(lab.field(key)).toBeInViewport();
  await expect(lab.readout(1, "rho")).toBeHidden();
  await expect(lab.readout(0, "beta")).toBeHidden();

  await lab.type("beta", "4");
  await lab.iteration.fill("2");
  const { history } = JSON.parse(command("solve", "cap", "--method=interior-point", "--set=beta=4", "--json"));
  expect((await lab.number(1, "beta")) / history[1].beta).toBeCloseTo(1, 2);
  await expect(page.getByRole("img", { name: /^Penalty ρ, barrier β.*ALM ρ.*Interior point β/ })).toBeVisible();
  await expect(page.locator(".explanation.right")).toContainText("Staying positive");
  await expect(page.locator(".explanation.right")).not.toContainText(/ρ|subproblem/i);
});

test("the central path is on at first, and a link keeps it off", async ({ lab, page }) => {
  await lab.open();
  expect(await lab.labels(() => lab.choose("Left method", "interior-point"))).toContain("central path");
  expect(await lab.labels(() => lab.show("Central path", false))).not.toContain("central path");
  expect(await lab.labels(() => lab.colourBy("subproblem"))).not.toContain("central path");
  await lab.press("Share");
  await expect(page).toHaveURL(/#(?!preset=cap$)./);
  await lab.open(new URL(page.url()).hash.slice(1));
  await expect(page.getByRole("combobox", { name: "Left method" })).toHaveValue("interior-point");
  await expect(page.getByRole("checkbox", { name: "Central path" })).not.toBeChecked();
});

test("a worker solves a large sparse problem by the automatic choice, and says which method it took", async ({ lab, page }) => {
  await lab.open();
  // Every inner point of the grid ends on the obstacle −1. The fill calls for the supernodal factorisation.
  await lab.edit(`manifold = "euclidean(90, 90)"
minimize = "norm(p[2:90, :] - p[1:89, :])^2 + norm(p[:, 2:90] - p[:, 1:89])^2 + 5*sum(p)"
subject_to = ["p >= -1", "p[1, :] = 0", "p[90, :] = 0", "p[2:89, 1] = 0", "p[2:89, 90] = 0"]
start = 0
run = [{ method = "auto" }, { method = "alm", profile = "tuned" }]`);
  await expect(lab.verdicts).toHaveText([/^converged/, /^converged/]);
  expect((await lab.number(0, "cost")) / (4 * 88 - 5 * 88 * 88)).toBeCloseTo(1, 4);
  await expect(lab.readout(0, "beta")).toBeVisible();
  await lab.iteration.fill("0");
  await expect(page.locator(".explanation.left")).toContainText("takes the interior-point method, since the problem is large and sparse");
});
