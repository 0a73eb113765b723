import { pathToFileURL } from "node:url";

import puppeteer from "puppeteer-core";

import { findFirefox } from "../../release/browsers.js";
import { capCost, expect, test } from "./lab.js";
import { SITE } from "./site.js";

// Playwright drives only its own build of Firefox, so the system's is driven by Puppeteer.
const executablePath = findFirefox();

test("Firefox opens the lab and solves, from a server and from a disk", async ({ site }) => {
  test.skip(!executablePath, "Firefox is not installed");
  const browser = await puppeteer.launch({ browser: "firefox", executablePath });
  try {
    const page = await browser.newPage();
    const costs = () => page.$$eval('[data-readout="cost"]', (all) => all.map((cell) => Number(cell.textContent)));
    await page.goto(site);
    await expect.poll(costs).toEqual([0, 1].map(() => expect.closeTo(capCost(0.2), 4)));
    await page.focus('input[name="height"]');
    await page.keyboard.press("End");
    await page.keyboard.type("5");
    await expect.poll(costs).toEqual([0, 1].map(() => expect.closeTo(capCost(0.25), 4)));
    const opacity = await page.$eval("canvas", (canvas) => canvas.getContext("2d").getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[3]);
    expect(opacity).toBe(255);

    // From a disk, with the workers.
    await page.goto(`${pathToFileURL(SITE)}.html#preset=nonnegative-pca`);
    await expect.poll(() => page.$$eval(".verdict.good", (all) => all.length)).toBe(2);
  } finally {
    await browser.close();
  }
});
