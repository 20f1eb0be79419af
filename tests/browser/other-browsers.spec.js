// The main job, saving and the classroom file in Firefox and WebKit.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

import { salesFile } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";
import { journeyInClassroom, journeyOnSite } from "./support/unattended.js";

// WebKitGTK has stalled about once in a hundred runs, for no cause that could be found. A second try is reported as flaky.
test.describe.configure({ retries: 1 });

const PREFERENCES = {
  // Without names or a proxy, it can reach nothing but the test's own server.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "browser.aboutwelcome.enabled": false,
};

function firefox(profile) {
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
  writeFileSync(`${profile}/user.js`, lines.join(""));
  return { command: [process.env.TIERCAST_FIREFOX ?? "firefox", "--headless", "--no-remote", "--profile", profile] };
}

function webkit(profile, isolated = false) {
  test.skip(!process.env.TIERCAST_WEBKIT, "TIERCAST_WEBKIT does not name WebKitGTK's MiniBrowser.");
  const env = { XDG_DATA_HOME: profile, XDG_CACHE_HOME: profile, WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" };
  // Safari gives an isolated page shared buffers, and this build does so only when asked.
  const sharing = isolated ? { JSC_useSharedArrayBuffer: "1" } : {};
  return { command: ["xvfb-run", "--auto-servernum", process.env.TIERCAST_WEBKIT], env: { ...env, ...sharing } };
}

function profileOf(info) {
  mkdirSync(info.outputPath("profile"), { recursive: true });
  return info.outputPath("profile");
}

function expectWhole({ first: { keeping, ...first }, reopened, title }, series) {
  expect(first).toMatchObject({ state: "ready", errors: [], hasChart: true, method: "✓ Adds up on every level" });
  expect(first.setup).toContain(`${series} series`);
  expect(first.verdict).toContain("This forecast had");
  expect([keeping, title]).toEqual(["Saved in this browser", "Kept · Tiercast"]);
  // Without headers, a slow first load may not wait for its threads.
  expect(reopened).toEqual({ ...first, threads: expect.any(String) });
}

test("Firefox does the main job and saves it, on a host with headers", async ({ serve }, info) => {
  expectWhole(await journeyOnSite(serve, true, readFileSync(sharedData("textbook/tourism.csv")), firefox(profileOf(info))), 425);
});

test("Firefox does the main job and saves it, on a host without headers", async ({ serve }, info) => {
  expectWhole(await journeyOnSite(serve, false, salesFile(), firefox(profileOf(info))), 7);
});

test("WebKit does the main job and saves it, on a host with headers", async ({ serve }, info) => {
  const report = await journeyOnSite(serve, true, salesFile(), webkit(profileOf(info), true));
  expectWhole(report, 7);
  expect(Number(report.first.threads)).toBeGreaterThan(1);
});

for (const [name, browser] of Object.entries({ Firefox: firefox, WebKit: webkit })) {
  test(`${name} does the main job and saves it, in the classroom file`, async ({ serve }, info) => {
    const report = await journeyInClassroom(serve, info.outputDir, salesFile(), browser(profileOf(info)));
    expectWhole(report, 7);
    expect(report.first.threads).toBe("1");
  });
}
