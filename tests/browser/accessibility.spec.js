// axe-core finds nothing serious, and nothing spills off a phone's screen.

import { checkAccessible } from "./accessibility.helpers.js";
import { box, button, cell, drop, enter, expectState, list, openExample, salesFile, show, showScores } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 390],
]) {
  test(`the page is accessible, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.goto((await serve()).url);
    await expectState(page, "empty");
    await checkAccessible(page);

    await openExample(page, "Prison population");
    await checkAccessible(page);

    for (const name of ["Data", "Drivers", "Structure", "Models"]) await show(page, name);
    for (const name of ["Table", "Summing matrix", "Add model", "Automatic"]) await button(page, name).click();
    await showScores(page);
    for (const name of ["Data", "Models", "Forecast", "Scores"]) await button(cell(page, name), "More").click();
    await list(page, "Reconciler").selectOption("Start from one level (middle-out)");
    await expectState(page, "problem");
    await checkAccessible(page);
  });

  test(`pins, the plan and backtests are accessible, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.goto((await serve()).url);
    await drop(page, "sales.csv", salesFile());
    await expectState(page, "ready");
    await show(page, "Models");
    await button(page, "Add model").click();
    await page.getByRole("button", { name: "A model for each level" }).click();
    await button(page, "A model for each level").click();
    await button(page, "Table").click();
    await page.getByRole("button", { name: /: change / }).first().click();
    await box(page, "Let related items follow").check();
    await enter(page, "Value", "+5%");
    await page.getByRole("button", { name: /: pinned for / }).click();
    await expectState(page, "ready");
    await cell(page, "Scores").locator("td button").first().click();
    await expect(page.getByRole("group", { name: "Worst series" })).toBeVisible();
    await checkAccessible(page);

    await page.getByRole("treegrid").pressSequentially("+1%\n");
    for (const name of ["Overrides (1)", "Track past plans", "Reconciling", "All reconcilers"]) await button(page, name).click();
    await page.getByRole("treegrid").press("Shift+Space");
    await list(page, "View of the scores").selectOption("Calibration");
    await expectState(page, "ready");
    await checkAccessible(page);
  });

  test(`a file at fault is accessible, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.goto((await serve()).url);
    await drop(page, "typo.csv", `Monthly sales\n\n${salesFile().replace(/(2021-05.*Alder",).*/, "$11O4")}`);
    await expectState(page, "problem");
    await checkAccessible(page);
    await button(page, "Treat “1O4” as missing").click();
    await expectState(page, "ready");
    await checkAccessible(page);
  });

  test(`a lesson, its menus and Share are accessible, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.goto((await serve()).url);
    await openExample(page, "What MinT weighs");
    await expect(page.locator("math").first()).toBeVisible();
    await button(page, "Edit").first().click();
    for (const name of ["Arrange this cell", "Export", "Share"]) {
      await button(page, name).first().click();
      await checkAccessible(page);
    }
  });

  test(`the Loss cell is accessible, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.goto((await serve()).url);
    await drop(page, "sales.csv", salesFile());
    await expectState(page, "ready");
    await button(page, "Loss").click();
    await expect(cell(page, "Loss")).toContainText("The hierarchical loss had");
    for (const name of ["Weights", "More", "Advanced", "How the loss works"]) {
      await button(cell(page, "Loss"), name).click();
    }
    await checkAccessible(page);
  });
}
