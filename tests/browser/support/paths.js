// Where the checkout, the shared data and what is built from the checkout are.

import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

export const DIST = path.join(ROOT, "dist");

export const FIXTURES = path.join(ROOT, "tests", "fixtures");

export const DATA = path.resolve(ROOT, process.env.TIERCAST_DATA || "../shared/data");

export const COMMAND = path.resolve(ROOT, process.env.TIERCAST_BIN || "target/debug/tiercast");
