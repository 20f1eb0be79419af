// Where the checkout, the shared data and the built command are.

import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

export const DATA = path.resolve(ROOT, process.env.TIERCAST_DATA || "../shared/data");

export const COMMAND = path.resolve(ROOT, process.env.TIERCAST_BIN || "target/debug/tiercast");
