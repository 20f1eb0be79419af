// What the buttons of Scores and of the study cells act on, and when a study starts.

import { box, button, cell, download, enter, expectSaved, expectState, list, manyStores, openNotebook, salesFile, showScores } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

const saved = async (page) => JSON.parse((await download(page, "Notebook alone")).content).cells;
const named = (...names) => names.map((name) => ({ name }));

test.beforeEach(async ({ page, serve }) => page.goto((await serve()).url));

test("a refused search cannot be used, and its fix, like that of Loss, changes no other cell", async ({ page }) => {
  const study = { student: { name: "theta" }, teacher: named("naive"), trials: 2 };
  const loss = { kind: "loss", windows: 50, seeds: 1, losses: ["squared"], trees: { rounds: 3 } };
  await openNotebook(page, { cells: [{ kind: "forecast" }, { kind: "scores" }, { kind: "tune", study, windows: 50 }, loss] }, salesFile({ months: 30 }));
  const [tune, windows] = [cell(page, "Tune"), async () => (await saved(page)).slice(1).map((own) => own.windows ?? null)];
  await expect(button(tune, "Use for the forecast")).toBeDisabled();
  await button(cell(page, "Loss"), "Score 2 windows").click();
  expect(await windows()).toEqual([null, 50, 2]);
  await button(tune, "Score 2 windows").click();
  expect(await windows()).toEqual([null, 2, 2]);
  await enter(page, "Forecast ahead", "3");
  await expectState(page, "ready");
  await expect(button(tune, "Use for the forecast")).toBeEnabled();

  const students = await list(page, "Student").locator("option").evaluateAll((all) => all.map(({ value }) => value));
  expect(students).toEqual(expect.arrayContaining(["ets", "trees", "theta"]));
  expect(students.filter((name) => ["naive", "snaive", "mean", "drift", "h-pro"].includes(name))).toEqual([]);
});

test("a reconciler's fix in Scores or Stress replaces it there, and leaves the forecast", async ({ page }) => {
  const crossed = salesFile({ stores: [["North", "Shop"], ["North", "Web"], ["South", "Shop"], ["South", "Web"]] });
  const reconcilers = named("ols", "top-down");
  const stress = { kind: "stress", reconcilers, transforms: ["jitter"], samples: 1 };
  await openNotebook(page, { cells: [{ kind: "forecast", reconcilers: named("ols") }, { kind: "scores", reconcilers }, stress] }, crossed);
  const paths = async () => (await saved(page)).map((own) => own.reconcilers.map(({ name, path }) => (path ? "path" : name)).join());
  await cell(page, "Scores").getByRole("button", { name: /^Split the total/ }).first().click();
  expect(await paths()).toEqual(["ols", "ols,path", "ols,top-down"]);
  await cell(page, "Stress").getByRole("button", { name: /^Split the total/ }).first().click();
  expect(await paths()).toEqual(["ols", "ols,path", "ols,path"]);
  await expectState(page, "ready");
  await expect(page.locator(".notice")).toHaveCount(0);
});

test("a ticked reconciler stays in Scores after the forecast has used it", async ({ page }) => {
  await openNotebook(page, {});
  await button(await showScores(page), "More").click();
  await box(page, "Blend equally").check();
  for (const name of ["ols", "wls-var", "auto"]) await list(page, "Reconciler").selectOption(name);
  expect((await saved(page))[1].reconcilers.map(({ name }) => name)).toEqual(["auto", "bottom-up", "ols"]);
});

test("a long study waits for Run after a reload, and holds up no edit", async ({ page }) => {
  await openNotebook(page, { cells: [{ kind: "forecast" }, { kind: "tune", study: { trials: 2000 } }] }, salesFile({ stores: manyStores(60) }));
  await expectSaved(page);
  await page.reload();
  await expect(cell(page, "Tune")).toContainText("waits for Run");
  await expect(page.locator(".headline")).toContainText("Next 12 months");
  await enter(page, "Forecast ahead", "5");
  await expect(page.locator(".headline")).toContainText("Next 5 months");
  await expect(page.locator(".status-bar")).toContainText("The study takes");
  await button(page, "Run").click();
  await expect(button(page, "Cancel")).toBeVisible();
});

test("a notebook whose forecast needs a long search waits for Run, and one with a short search does not", async ({ page }) => {
  await openNotebook(page, { models: [{ name: "h-pro", trials: 2000 }] }, salesFile({ stores: manyStores(60) }));
  await expect(cell(page, "Forecast")).toContainText("waits for Run");
  await expectSaved(page);
  await page.reload();
  await expect(page.locator(".status-bar")).toContainText("With its tuned model");
  await button(page, "Run").click();
  await button(page, "Cancel").click();
  await button(page, "Close").click();
  await openNotebook(page, { models: [{ name: "h-pro", student: { name: "theta" }, teacher: named("naive"), trials: 2 }] });
  await expect(page.locator(".headline")).toContainText("Next 12 months");
});

test("a long name leaves the scores on the screen, and is in words", async ({ page }) => {
  const inner = { name: "ets", trend: "damped", season: "additive", error: "additive" };
  const models = [{ name: "combination", models: [inner, { ...inner, trend: "none" }, { ...inner, season: "none" }, { name: "naive" }] }];
  await openNotebook(page, { models, cells: [{ kind: "forecast" }, { kind: "scores", windows: 1 }] });
  const scores = page.getByRole("group", { name: "Scores by level" });
  expect((await scores.getByRole("rowheader").first().textContent()).length).toBeGreaterThan(200);
  await expect(scores).not.toContainText("=");
  for (const part of [scores, page.locator("html")]) expect(await part.evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
});
