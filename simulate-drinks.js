// Writes the simulated drink sales and their further files: `node simulate-drinks.js`.

import { writeFileSync } from "node:fs";

/** The months from January 2022 that have sales, and that have prices. */
const [N_SOLD, N_PRICED] = [48, 63];

/** @type {[region: string, name: string, size: number][]} */
const CUSTOMERS = [
  ["North", "Fjord Foods", 1.5],
  ["North", "Hill Stores", 0.9],
  ["South", "Sun Markets", 1.2],
  ["South", "Plaza Shops", 0.7],
  ["Coast", "Harbour Inns", 0.8],
  ["Coast", "Pier Kiosks", 0.45],
];

/** @type {[name: string, cases: number, price: number, summerLift: number, yearlyGrowth: number][]} */
const PRODUCTS = [
  ["Lager", 9000, 18, 0.22, 0.04],
  ["Stout", 4200, 24, -0.15, 0.01],
  ["Cider", 3000, 21, 0.38, -0.03],
  ["Radler", 1800, 16, 0.45, 0.12],
];

const [ELASTICITY, PROMOTION_LIFT, NOISE] = [-1.4, 1.35, 0.05];

let state = 2026;

/** The Park-Miller generator. */
function uniform() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

function normal() {
  return Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/**
 * What no model could foresee: a strike, one huge order, a lasting step and a launch.
 *
 * @param {string} customer
 * @param {string} product
 * @param {number} month
 */
function surprise(customer, product, month) {
  if (customer === "Sun Markets" && month === 39) return 0.05;
  if (customer === "Harbour Inns" && product === "Stout" && month === 33) return 4;
  if (customer === "Hill Stores" && product === "Lager" && month >= 41) return 1.35;
  return customer === "Plaza Shops" && product === "Radler" && month < 44 ? 0 : 1;
}

/** @param {number} month */
function nameOf(month) {
  return `${2022 + Math.floor(month / 12)}-${String((month % 12) + 1).padStart(2, "0")}`;
}

const HEADER = "Month,Region,Customer,Product,Cases";
const [sales, next, prices] = [[HEADER], [HEADER], ["Month,Customer,Product,Price,Promotion"]];
const budget = Array.from({ length: N_PRICED }, () => 0);
for (const [region, customer, size] of CUSTOMERS) {
  for (const [product, cases, listPrice, summerLift, yearlyGrowth] of PRODUCTS) {
    const taste = Math.exp(0.2 * normal());
    for (let month = 0; month < N_PRICED; month++) {
      const isPromoted = uniform() < 0.12;
      const price = listPrice * (uniform() < 0.25 ? 0.85 + 0.1 * uniform() : 1);
      const season = (1 + summerLift * Math.cos(((month - 6) * Math.PI) / 6)) * (month % 12 === 11 ? 1.15 : 1);
      const usual = cases * size * taste * season * (1 + yearlyGrowth) ** (month / 12);
      const driven = usual * (price / listPrice) ** ELASTICITY * (isPromoted ? PROMOTION_LIFT : 1);
      const sold = Math.round(driven * surprise(customer, product, month) * Math.exp(NOISE * normal()));
      prices.push([nameOf(month), customer, product, price.toFixed(2), Number(isPromoted)].join());
      budget[month] += 1.15 * usual;
      if (sold > 0 && month <= N_SOLD) {
        (month < N_SOLD ? sales : next).push([nameOf(month), region, customer, product, sold].join());
      }
    }
  }
}

const budgetRows = budget.map((cases, month) => `${nameOf(month)},${Math.round(cases / 1000) * 1000}`);
const files = {
  "drink-sales.csv": sales,
  "drink-sales-january.csv": next,
  "drink-prices.csv": prices,
  "drink-budget.csv": ["date,budget", ...budgetRows.slice(N_SOLD)],
};
for (const [name, rows] of Object.entries(files)) writeFileSync(new URL(`web/examples/${name}`, import.meta.url), `${rows.join("\n")}\n`);
