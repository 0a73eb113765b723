// Tables belong to their problem.

import { inflateSync } from "node:zlib";

import { OWN, expect, test } from "./lab.js";

/** A problem whose least cost is the sum of the numbers in these tables. */
const summing = (...names) =>
  `manifold = "euclidean(1)"\nminimize = "p^2 + ${names.map((_, i) => `sum(t${i})`).join(" + ")}"\n[data]\n${names.map((name, i) => `t${i} = { file = "${name}" }\n`).join("")}`;

const expectCost = (lab, cost) => expect.poll(() => lab.number(0, "cost")).toBeCloseTo(cost, 4);

const filesIn = (link) => JSON.parse(inflateSync(Buffer.from(link.split("state=1.")[1], "base64url"))).state.document.files;

test("another problem does not read the last one's table", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "fit.toml": summing("data.csv"), "data.csv": "1\n2" });
  await expectCost(lab, 3);
  await lab.drop({ "other.toml": `# other\n${summing("data.csv")}`, "DATA.CSV": "10\n20" });
  await expectCost(lab, 30);
  await lab.drop({ "third.toml": `# third\n${summing("data.csv")}` });
  await expect(lab.alert).toContainText("data.csv is not here");
  await expect(lab.verdicts).toHaveText([/^old/, /^old/]);
});

test("a table that is opened just before its problem is that problem's", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "data.csv": "1\n2" });
  await expect(lab.alert).toContainText("data.csv is loaded");
  await lab.drop({ "fit.toml": summing("data.csv") });
  await expectCost(lab, 3);
  await expect(lab.alert).toHaveCount(0);
});

test("tables of one name in two folders are chosen one by one", async ({ lab, page }) => {
  await lab.open();
  await lab.drop({ "years.toml": summing("2023/data.csv", "2024/data.csv"), "data.csv": "5" });
  await expect(lab.alert.filter({ hasText: "same name" })).toBeVisible();
  for (const [year, text] of [[2024, "20"], [2023, "1"]]) {
    const button = page.getByRole("listitem").filter({ hasText: `${year}/data.csv` }).getByRole("button", { name: "Choose…" });
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button.click()]);
    await chooser.setFiles({ name: "data.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
    await expect(button).toHaveCount(0);
  }
  await expectCost(lab, 21);
});

test("a link holds only the tables that the problem reads, and Share names them", async ({ lab, page }) => {
  await lab.open();
  await lab.drop({ "mean.toml": summing("grades.csv"), "grades.csv": "1\n2" });
  await expectCost(lab, 3);
  expect(filesIn(await lab.share())).toEqual([["grades.csv", "1\n2"]]);
  await expect(page.locator("#share")).toContainText("the table grades.csv");
  await lab.edit(OWN);
  expect(filesIn(await lab.share())).toEqual([]);
  await expect(page.locator("#share")).not.toContainText("grades");
});

test("a problem with variables is a problem under any file name", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "mine.txt": 'minimize = "v[1]"\n[variables]\nv = "sphere(1)"\n' });
  await expectCost(lab, -1);
});

test("Save says that the tables are not in the file, and offers them", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "fit.toml": summing("data.csv"), "data.csv": "1\n2" });
  await expectCost(lab, 3);
  await lab.saved("Save");
  await expect(lab.alert).toContainText("keep data.csv beside it");
  expect(String(await lab.saved("Download its tables"))).toBe("1\n2");
});

test("a table that is removed or replaced can be brought back", async ({ lab }) => {
  await lab.open();
  await lab.drop({ "fit.toml": summing("data.csv"), "data.csv": "1\n2" });
  await lab.press("Remove");
  await lab.press("Undo");
  await expect(lab.alert).toHaveCount(0);
  await lab.drop({ "data.csv": "7" });
  await expectCost(lab, 7);
  await lab.press("Remove");
  await lab.press("Undo");
  await expect(lab.alert).toHaveText("Replaced data.csv.");
  await lab.press("Undo");
  await expectCost(lab, 3);
});
