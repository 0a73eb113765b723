import puppeteer from "puppeteer-core";

import { capCost, expect, test } from "./lab.js";
import { onPath } from "./site.js";

// Playwright drives only its own build of Firefox, so the system's is driven by Puppeteer.
const executablePath = process.env.FIREFOX ?? onPath("firefox-esr", "firefox");

test("Firefox opens the lab and solves", async ({ site }) => {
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
  } finally {
    await browser.close();
  }
});
