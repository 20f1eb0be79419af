import { defineConfig } from "@playwright/test";

import { LAUNCH_OPTIONS } from "./tests/browser/support/chromium.js";

export default defineConfig({
  testDir: "tests/browser",
  testMatch: "*.spec.js",
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  // Most of a test waits on one thread. More would starve the engines, which each take every core.
  workers: 2,
  // Generous: these only catch hangs. Speed is for the benchmarks.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  // The service worker would answer in the place of each test's server. hosting.spec.js allows it.
  use: { launchOptions: LAUNCH_OPTIONS, screenshot: "only-on-failure", serviceWorkers: "block", actionTimeout: 60_000 },
});
