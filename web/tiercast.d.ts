// The typings of tiercast.js. Field names are those of the notebook format and of crates/spec.

import type { CovariateUse, Frequency, Layout, Loss, Notebook, Reading } from "./notebook.js";

export type {
  Cell,
  CovariateUse,
  Frequency,
  Layout,
  Loss,
  Method,
  Notebook,
  Perturbation as Transform,
  Pin,
  Reading,
  RowFilter,
  SavedFile,
} from "./notebook.js";

/**
 * Runs every cell of a notebook on a file's bytes, in a worker that is closed afterwards.
 *
 * Rejects with a {@link RunError} when the notebook or the file is refused, or the engine dies.
 * Further files that the notebook holds are used unless they are given.
 * The bytes stay yours, but leave them unchanged until the promise settles.
 */
export function run(notebook: Notebook, bytes: Bytes, options?: RunOptions): Promise<Results>;

export type Bytes = Uint8Array | ArrayBuffer;

export interface RunOptions {
  /** From 1 to 256. Without it, one for each core, up to 16. */
  threads?: number;
  /** Further files that the notebook names, such as covariates or the `base` model's forecasts. */
  files?: Record<string, Bytes> | Map<string, Bytes>;
  /** The `model.safetensors` of Chronos-2, for a notebook that uses it. Nothing is downloaded. */
  weights?: Blob;
  /** Ends the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called between slices of work. If it throws, the run rejects with that error. */
  onProgress?: (progress: Progress) => void;
}

export interface RunError extends Error {
  /** What to try. */
  hint: string;
}

export interface Progress {
  place: "data" | "covariates" | "structure" | "models" | { cell: number };
  /** The kind of step that comes next. */
  stage: "reading" | "fitting" | "reconciling" | "intervals" | "scoring";
  /** The work done, in the units of `total`. */
  done: number;
  /** The work in all, or 0 while that is not known. */
  total: number;
}

export interface Results {
  /** How many threads did the work. */
  threads: number;
  /** Why that was fewer than were asked for, if it was. */
  fallback: string | null;
  data: DataSummary;
  structure: StructureSummary;
  timeline: { horizon: number; season: number };
  /** What each file gave as covariates. */
  covariates: JoinSummary[];
  /** Each model of a forecast cell, and each network: the series that got a simpler one, and what it learned. */
  models: { model: string; explanation: string | null; notes: Note[]; learned: Chart[] }[];
  /** One result for each of the notebook's cells. */
  cells: (ForecastResult | ScoresResult | LossResult | StudyResult | { kind: "text" })[];
}

/** A guess, a fallback or an omission. */
export interface Note {
  message: string;
  /** The positions of the series concerned, where it concerns particular ones. */
  series: number[];
  /** The names of the first few of them. */
  examples: string[];
  /** True where the results may be wrong until a choice is made. */
  is_warning?: boolean;
  /** Ready changes to the notebook. One with `read` holds choices to add to its `data`. */
  fixes?: (string | { read?: { title: string; change: Reading }; [kind: string]: unknown })[];
}

export interface DataSummary {
  layout: Layout;
  rows: number;
  columns: { name: string; role: "time" | "value" | "key" | "unused" }[];
  value_name: string;
  date_order: "dmy" | "mdy" | null;
  frequency: Frequency;
  periods: number;
  first: string;
  last: string;
  first_label: string;
  last_label: string;
  /** The sum of the bottom values read, before any filling. */
  total: number;
  missing: "zero" | "interpolate" | null;
  notes: Note[];
}

export interface StructureSummary {
  structure: string;
  keys: { name: string; labels: number }[];
  levels: { name: string; title: string; series: number }[];
  /** Those, and with no series the ones that the notebook leaves out. */
  possible_levels: { name: string; title: string; series: number }[];
  series: number;
  bottom_series: number;
  notes: Note[];
}

export interface JoinSummary {
  /** Null for the data file's own columns. */
  file: string | null;
  /** How it was joined, in a sentence. */
  joined: string;
  /** `future` says what stands for the covariate in the periods that are forecast. */
  covariates: { name: string; is_label: boolean; used: CovariateUse; future: string }[];
  /** What matched nothing, and what was left out. */
  notes: Note[];
}

export interface ForecastResult {
  kind: "forecast";
  keys: string[];
  /** From the total to the bottom. A label is null where its key is summed over. */
  series: { level: string; labels: (string | null)[] }[];
  dates: string[];
  /** One entry for each model and reconciler, and for each of their scenarios. */
  forecasts: PairForecast[];
}

export interface PairForecast {
  model: string;
  reconciler: string;
  /** The forecast of series `s` for date `d` is at `s * dates.length + d`. */
  values: Float64Array;
  /** One for each of the notebook's interval levels, laid out as `values` is. */
  bands: { level: number; low: Float64Array; high: Float64Array }[];
  /** The values without overrides, where the plan has any. */
  baseline?: Float64Array;
  /** The budget, or NaN, where the plan has one. */
  budget?: Float64Array;
  /** The scenario's name or `base`, where the plan has scenarios. The checks below are those of the base. */
  scenario?: string;
  /** What became of each override: those of the file, and then the plan's own. */
  plan?: {
    overrides: {
      state: "holds" | "replaced" | "past" | "lapsed" | "no-series" | "refused";
      name: string;
      when: string;
      amount: number;
      remark: string | null;
    }[];
  };
  /** The largest distance between a series and the sum of its parts, over the largest forecast. */
  gap: number;
  /** Whether that distance is no more than rounding. */
  adds_up: boolean;
  /** Whether the forecasts were kept from going below zero. */
  non_negative: boolean;
  /** What the automatic reconciler chose to do. */
  explanation: string | null;
  /** For each level, how far it was from adding up and how far it moved, as shares of its base forecasts. */
  levels: { gap: number | null; moved: number | null }[];
  /** The series that pins moved most, with their sums over the pinned periods. */
  moved: { series: number; name: string; before: number; after: number }[];
  /** What became of each pin: those of the cell, and then those of its file. Only one that holds has an effect. */
  pins?: { state: "holds" | "past" | "lapsed" | "no-series" | "refused"; title: string; reason: string | null }[];
  notes: Note[];
}

export interface ScoresResult {
  kind: "scores";
  levels: string[];
  /** What was held out, in words. */
  held_out: string;
  /** The name of each window's first period. */
  windows: string[];
  /** How many of them would fit back to back. */
  separate_windows: number;
  /** The percentage that coverage and the Winkler score are for. */
  interval_level: number;
  /** One row for each model and reconciler that could be scored. */
  rows: ScoreRow[];
  /** Seasonal naive on the same periods, or null when the history is too short to hold any out. */
  baseline: ScoreRow | null;
  /** Why some or all rows are absent. */
  refused: { message: string; hint: string }[];
  notes: Note[];
}

export interface LossResult {
  kind: "loss";
  levels: string[];
  /** What was held out, in words. */
  held_out: string;
  /** One row for each loss that could be trained. */
  rows: LossRow[];
  /** Why some or all rows are absent. */
  refused: { message: string; hint: string }[];
  notes: Note[];
}

/** What the page shows of a study. The titles of its tables and charts are for people, and may change. */
export interface StudyResult {
  kind: "tune" | "stress";
  /** The finding, in a sentence or two. */
  verdict: string;
  tables: { title: string; about: string; headings: string[]; rows: (string | number | null)[][] }[];
  charts: Chart[];
  /** Why there are no results. */
  refused: { message: string; hint: string }[];
  notes: Note[];
}

export interface Chart {
  title: string;
  /** What tells it from others of that title: each a question and its answer. */
  facets: [string, string][];
  about: string;
  form: "lines" | "bars" | "points" | "ridges" | "radar";
  /** The titles of the axes. */
  across: string;
  up: string;
  labels: string[];
  /** `spread` is empty or has a standard deviation for each value, and `points` a name and a place across. */
  traces: { name: string; values: number[]; spread: number[]; points: [string, number][] }[];
}

export interface LossRow {
  loss: Loss;
  /** The scores of each seed. */
  seeds: ScoreRow[];
  /**
   * The first seed's loss after each tree in the last window, as a share of that after the first, and the
   * number of trees chosen. `validation` is empty without early stopping.
   */
  curves: { training: number[]; validation: number[]; rounds: number | null };
  /** That fit's features with their shares of the gain, most important first. */
  importance: { feature: string; share: number }[];
}

export interface ScoreRow {
  model: string;
  reconciler: string;
  /** Each metric's scores in the order of `levels`, and overall by period ahead and by window. */
  metrics: { metric: string; levels: Score[]; overall: Score; steps: (number | null)[]; windows: (number | null)[] }[];
  /** The share of outcomes that intervals should hold and held. Empty unless a metric judges intervals. */
  calibration: { nominal: number; observed: number }[];
}

export interface Score {
  /** Null when it is undefined for every series. */
  value: number | null;
  /** The number of series left out because their score is undefined. */
  omitted: number;
}
