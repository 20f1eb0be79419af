// How the system's Chromium is started.

import { existsSync } from "node:fs";
import path from "node:path";

/** `cargo xtask` looks further, and passes on what it finds. */
function findChromium() {
  const onPath = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  return process.env.TIERCAST_CHROMIUM || onPath.find(existsSync);
}

/** @type {import("@playwright/test").LaunchOptions} */
export const LAUNCH_OPTIONS = {
  executablePath: findChromium(),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    // Nothing can leave this machine, whatever a page or the browser itself tries.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  ],
};
