// @ts-nocheck
// The page and the command do the same arithmetic, so their runs agree to the last bit.

import { command, expect, idsIn, test } from "./lab.js";

const outcome = ({ status, iterations, evaluations, cost, point }) => ({ status, iterations, evaluations, cost, point });

for (const id of idsIn("presets")) {
  test(`preset ${id} has the same counts and the same answer in the page and in the command`, async ({ lab }) => {
    await lab.open(`preset=${id}`);
    await lab.press("Export");
    const [left, right] = JSON.parse(await lab.saved("JSON"));
    expect(outcome(left)).toEqual(outcome(JSON.parse(command("solve", id, "--json"))));

    // `solve` reaches only a method's first run, but `compare` prints the counts of every run.
    const row = command("compare", id).split("\n")[4];
    expect(row).toMatch(new RegExp(` ${right.status} .* ${right.iterations} +${right.evaluations} `));
  });
}
