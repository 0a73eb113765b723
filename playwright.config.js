import { defineConfig } from "@playwright/test";

import { launchOptions } from "./release/browsers.js";

export default defineConfig({
  testDir: "tests/e2e",
  fullyParallel: true,
  forbidOnly: true,
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  reporter: "list",
  use: { viewport: { width: 1366, height: 768 }, launchOptions: launchOptions(), serviceWorkers: "block" },
});
