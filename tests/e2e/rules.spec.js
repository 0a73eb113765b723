import { RACED, expect, test } from "./lab.js";

const CAP = 'manifold = "sphere(2)"\nminimize = "3*z - 4*x"\nsubject_to = ["z >= 0.6"]\nstart = [0.6, -0.8, 0]\n';
const RULED = `${CAP}
[[run]]
label = "<b>Mine</b>"

[run.rule]
inequality = "rho/2*max(0, g + mu/rho)^2"
rho = "where(sigma > 0.8*sigma_before and sigma > 1e-6, rho/0.3, rho)"
`;

test("a rule runs beside ALM, is explained, ignores the settings that it replaces, and travels in a link", async ({ lab, page }) => {
  await lab.open();
  // With several starts, the workers solve it.
  await lab.edit(`${RULED}\n[settings]\nstarts = 2\n`);
  await expect(lab.verdicts.first()).toHaveText(/^converged/);
  const verdict = await lab.verdicts.first().textContent();
  await expect(lab.verdicts.nth(1)).toHaveText(verdict);
  await expect(page.locator(".explanation.left .piecewise")).toHaveCount(2);
  await expect(page.locator(".explanation.right .piecewise")).toHaveCount(0);
  await lab.expectRedrawn(() => lab.colourBy("subproblem"));

  await lab.type("tau", "0.2");
  await expect(lab.verdicts.nth(1)).not.toHaveText(verdict);
  await page.getByRole("radio", { name: "Tuned" }).check();
  await expect(page.getByText("A run with a rule stays in the textbook profile.")).toBeVisible();
  await lab.settled();
  await expect(lab.verdicts.first()).toHaveText(verdict);

  await page.goto(await lab.share());
  await lab.reload();
  await expect(lab.verdicts.first()).toHaveText(verdict);
  await lab.choose("Right method", "run-0");
  await expect(page.locator("input[name=tau]")).toBeDisabled();
});

test("a rule enters the scoreboard, and leaves it with its file", async ({ lab, page }) => {
  test.slow();
  await lab.open();
  await lab.edit(RULED);
  await lab.show("Scoreboard");
  const [textbook, tuned] = [0, 1].map((index) => page.locator(".standings").nth(index));
  await expect(page.locator(".cases tbody tr")).toHaveCount(3 * RACED);
  await expect(page.locator(".cases")).not.toContainText("…");
  const solves = (label) => textbook.locator("tr", { has: page.getByRole("rowheader", { name: label, exact: true }) }).locator("td").first();
  await expect(solves("<b>Mine</b>")).toHaveText(await solves("ALM").textContent());
  await expect(tuned).not.toContainText("Mine");

  await lab.edit(CAP);
  await expect(textbook).not.toContainText("Mine");
});
