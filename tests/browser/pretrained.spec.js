// Chronos-2 in the page, with small random weights and a stand-in for the hub.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";

import { button, cell, drop, dropAll, expectSaved, expectState, exportItem, recordErrors, salesFile, show } from "./page.helpers.js";
import { expect, test, tiercast } from "./support/index.js";

/** A `model.safetensors` in the shape of Chronos-2, which is longer than one of the parts that are hashed. */
function randomWeights(seed) {
  const [width, inner, hidden] = [32, 64, 48];
  const shapes = { "shared.weight": [2, width], "encoder.final_layer_norm.weight": [width], unused: [2 ** 21] };
  for (const [name, inputs, outputs] of [["input", 48, width], ["output", width, 21 * 16]]) {
    for (const [layer, from, to] of [["hidden", inputs, hidden], ["output", hidden, outputs], ["residual", inputs, outputs]]) {
      shapes[`${name}_patch_embedding.${layer}_layer.weight`] = [to, from];
      shapes[`${name}_patch_embedding.${layer}_layer.bias`] = [to];
    }
  }
  for (const block of [0, 1]) {
    const add = (layer, part, shape) => (shapes[`encoder.block.${block}.layer.${layer}.${part}.weight`] = shape);
    for (const layer of [0, 1, 2]) add(layer, "layer_norm", [width]);
    for (const layer of [0, 1]) for (const part of "qkvo") add(layer, `self_attention.${part}`, part === "o" ? [width, inner] : [inner, width]);
    add(2, "mlp.wi", [hidden, width]);
    add(2, "mlp.wo", [width, hidden]);
  }
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;
  const [header, tensors] = [{}, []];
  let start = 0;
  for (const [name, shape] of Object.entries(shapes)) {
    const centre = Number(name.includes("layer_norm"));
    const values = new Float32Array(shape[0] * (shape[1] ?? 1)).map(() => centre + 0.4 * random());
    header[name] = { dtype: "F32", shape, data_offsets: [start, (start += values.byteLength)] };
    tensors.push(Buffer.from(values.buffer));
  }
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, ...tensors]);
}

const [PUBLISHED, OTHER] = [randomWeights(1), randomWeights(2)];
const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
const DIGEST = sha256(Buffer.concat([PUBLISHED.subarray(0, 2 ** 23), PUBLISHED.subarray(2 ** 23)].map(sha256))).toString("hex");
const notebook = (model) => ({ format: 2, models: [model], cells: [{ kind: "forecast" }] });

let errors, hub, site;

test.beforeEach(async ({ page, serve, ownOrigins }) => {
  errors = recordErrors(page);
  hub = { requests: [], answer: (response) => response.end(PUBLISHED) };
  hub.server = createServer((request, response) => {
    hub.requests.push(`${request.method} ${request.url}`);
    hub.answer(response.setHeader("Access-Control-Allow-Origin", "*"));
  });
  await once(hub.server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${hub.server.address().port}`;
  ownOrigins.add(origin);
  const widget = `<tiercast-notebook data="sales.csv" cells="forecast"><script type="application/json">${JSON.stringify(notebook({ name: "chronos" }))}</script></tiercast-notebook>`;
  site = await serve({
    extra: { "sales.csv": salesFile(), "docs.html": `<!doctype html><title>Docs</title><link rel="icon" href="data:,"><script type="module" src="widget.js"></script>${widget}` },
    rewrite: (name, content) =>
      name.endsWith("/weights.js") ? String(content).replace("https://huggingface.co", origin).replace(/[0-9a-f]{64}/, DIGEST) : content,
  });
  await page.goto(site.url);
});

test.afterEach(() => {
  hub.server.close().closeAllConnections();
  expect(errors.filter((error) => !/status of 503/.test(error))).toEqual([]);
});

async function forecasts(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), (await exportItem(page, "Long CSV")).click()]);
  return readFileSync(await download.path(), "utf8");
}

test("it is downloaded when asked, survives a cancel, a failure and a reload, and can be deleted", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Pretrained network (Chronos-2)" }).click();
  await expectState(page, "problem");
  const models = cell(page, "Models");
  await expect(models).toContainText(/not on this device.*478 MB.*huggingface\.co\/amazon\/chronos-2/s);
  expect(hub.requests).toEqual([]);

  const download = (answer) => ((hub.answer = answer), button(models, "Download 478 MB").click());
  let hasHungUp = false;
  await download((response) => response.on("close", () => (hasHungUp = true)).write(PUBLISHED.subarray(0, -1)));
  await expect(models).toContainText("9 MB of 478 MB");
  await button(models, "Cancel").click();
  await expect.poll(() => hasHungUp).toBe(true);
  await download((response) => response.writeHead(503).end());
  await expect(models).toContainText("could not be downloaded: the server answered with status 503");
  await download((response) => response.end(OTHER));
  await expect(models).toContainText("another hash");
  await expectState(page, "problem");

  await download((response) => response.end(PUBLISHED));
  await expect(models).toContainText("is kept in this browser");
  await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
  await expect(cell(page, "Scores").locator(".scores")).toContainText("Pretrained network");
  await expectSaved(page);
  await page.reload();
  await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
  expect(hub.requests).toEqual(Array(4).fill("GET /amazon/chronos-2/resolve/main/model.safetensors"));

  await show(page, "Models");
  await button(models, "Delete").click();
  await expect(models).toContainText("not on this device");
  await expect(button(models, "Download 478 MB")).toBeVisible();
});

test("someone else's notebook fetches nothing, and the user's own folder gives the command's digits", async ({ page }, info) => {
  const [folder, sales] = [info.outputPath("tuned"), info.outputPath("sales.csv")];
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/model.safetensors`, OTHER);
  writeFileSync(sales, salesFile());
  await dropAll(page, { "theirs.tiercast": JSON.stringify(notebook({ name: "auto", pretrained: "on" })), "sales.csv": salesFile() });
  const models = cell(page, "Models");
  await expect(models).toContainText("not on this device");
  await models.locator(".weights input[webkitdirectory]").setInputFiles(folder);
  await expect(models).toContainText(/Your own copy “tuned-[0-9a-f]{8}” is kept/);
  await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
  const digits = (table) => table.trim().split(/\r?\n/).slice(1).map((line) => line.split(",").at(-1));
  expect(digits(await forecasts(page))).toEqual(digits(tiercast("forecast", sales, "--model", `auto:pretrained=on,weights=${folder}`)));

  await show(page, "Models");
  const choose = (buffer) => models.locator(".weights input:not([webkitdirectory])").setInputFiles({ name: "model.safetensors", mimeType: "application/octet-stream", buffer });
  await choose(PUBLISHED.subarray(0, 100_000));
  await expect(models).toContainText("cut short");
  await choose(PUBLISHED);
  await expect(models).toContainText("Chronos-2, by Amazon, is kept");
  await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
  expect(hub.requests).toEqual([]);
});

test("a widget asks first, and the module takes the weights from its caller", async ({ page }) => {
  await page.goto(`${site.url}docs.html`);
  await expect(button(page, "Download 478 MB")).toBeVisible();
  expect(hub.requests).toEqual([]);
  await button(page, "Download 478 MB").click();
  await expect(page.locator("tiercast-notebook")).toHaveAttribute("data-state", "ready");

  const tuned = notebook({ name: "h-pro", student: { name: "theta" }, trials: 2, teacher: [{ name: "chronos", bits: "8" }] });
  const [without, addsUp] = await page.evaluate(async ([tuned, address]) => {
    const { run } = await import("./tiercast.js");
    const [sales, weights] = [await (await fetch("sales.csv")).arrayBuffer(), await (await fetch(address)).blob()];
    const refusal = await run(tuned, sales).catch((error) => error.message);
    return [refusal, (await run(tuned, sales, { weights, threads: 2 })).cells[0].forecasts[0].adds_up];
  }, [tuned, `http://127.0.0.1:${hub.server.address().port}/`]);
  expect([without, addsUp]).toEqual(["Chronos-2 is not on this device.", true]);
});
