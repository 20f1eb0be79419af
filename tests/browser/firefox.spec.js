// The main job in Firefox.

import { mkdirSync, writeFileSync } from "node:fs";

import { expect, sharedData, test } from "./support/index.js";
import { mainJobIn } from "./support/unattended.js";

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

for (const isolated of [true, false]) {
  test(`Firefox does the main job, on a host ${isolated ? "with" : "without"} headers`, async ({ serve }, info) => {
    const profile = info.outputPath("profile");
    mkdirSync(profile, { recursive: true });
    const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
    writeFileSync(`${profile}/user.js`, lines.join(""));
    const command = [process.env.TIERCAST_FIREFOX ?? "firefox", "--headless", "--no-remote", "--profile", profile];

    const report = await mainJobIn(serve, isolated, sharedData("textbook/tourism.csv"), command);
    expect(report).toMatchObject({ state: "ready", errors: [], hasChart: true });
    if (isolated) expect(report.text).toContain("Runs in this tab");
    for (const words of ["425 series", "Adds up on every level", "error than"]) expect(report.text).toContain(words);
  });
}
