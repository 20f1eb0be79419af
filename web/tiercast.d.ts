// The typings of tiercast.js. Field names are those of the notebook format and of crates/spec.

/**
 * Runs every cell of a notebook on a file's bytes, in a worker that is closed afterwards.
 *
 * Rejects with a {@link RunError} when the notebook or the file is refused, or the engine dies.
 * The bytes stay yours, but leave them unchanged until the promise settles.
 */
export function run(notebook: Notebook, bytes: Bytes, options?: RunOptions): Promise<Results>;

export type Bytes = Uint8Array | ArrayBuffer;

export interface RunOptions {
  /** From 1 to 256. Without it, one for each core, up to 16. */
  threads?: number;
  /** Further files that the notebook names, such as covariates or the `base` model's forecasts. */
  files?: Record<string, Bytes> | Map<string, Bytes>;
  /** Ends the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called between slices of work. If it throws, the run rejects with that error. */
  onProgress?: (progress: Progress) => void;
}

export interface RunError extends Error {
  /** What to try. */
  hint: string;
}

/** What `tiercast forecast FILE --print-notebook` prints. All but `format` have defaults. */
export interface Notebook {
  format: number;
  title?: string;
  /** What a notebook file was saved with. `run` uses the further files that it is not given. */
  files?: { data?: SavedFile; further?: SavedFile[] };
  data?: Reading;
  /** What boosted trees may learn from, besides the data file's unused columns. */
  covariates?: {
    /** Names among the `files` option, joined on their dates and keys. */
    files?: string[];
    /** By a covariate's name. For the others the use is inferred. */
    uses?: Record<string, CovariateUse>;
  };
  /** How the keys nest and cross: `state/region * purpose`. */
  structure?: string;
  /** The name, among the `files` option, of a parent-child table or a summing matrix. */
  hierarchy?: string;
  /** The levels to keep, besides the total and the bottom. */
  levels?: string[];
  horizon?: number;
  season?: number;
  seed?: number;
  rules?: {
    non_negative?: "auto" | "off" | "exact" | "clip";
    whole_numbers?: boolean;
    /** Longer periods that must agree, each as a number of the data's periods. */
    temporal?: number[];
  };
  intervals?: {
    /** Percentages, such as 80 and 95. */
    levels?: number[];
    method?: "auto" | "gaussian" | "bootstrap" | "permbu" | "conformal" | "model";
    paths?: number;
  };
  models?: Method[];
  cells?: Cell[];
}

/** A file's name, with its content if that was saved too. */
export interface SavedFile {
  name: string;
  text?: string;
  base64?: string;
  /** One of the page's examples, which needs no content there. */
  example?: boolean;
}

/** How the file is read. Whatever is left out is inferred. */
export interface Reading {
  /** The sheet of a workbook, or the file in an archive. */
  sheet?: string;
  /** As in `windows-1252`. */
  encoding?: string;
  separator?: string;
  /** Rows count from 1, as in a spreadsheet. 0 means that there is no header. */
  header_row?: number;
  last_row?: number;
  layout?: Layout;
  blank_labels?: "above" | "blank";
  /** Parts a column into keys. An empty `at` keeps it whole. */
  split?: { column: string; at: string };
  /** Columns that tell series apart, whatever they look like. */
  keys?: string[];
  ignore?: string[];
  time?: string;
  value?: string;
  count_rows?: boolean;
  /** Filters on one column are alternatives. */
  where?: RowFilter[];
  drop?: RowFilter[];
  /** Sums the values by this period. */
  period?: Frequency;
  date_order?: "dmy" | "mdy";
  /** Texts that stand for a missing value, besides the usual ones. */
  missing_marks?: string[];
  missing?: "zero" | "interpolate";
  decimal?: "point" | "comma";
  /** What becomes of values that repeat a series and date. */
  repeats?: "sum" | "mean";
  /** Leaves out the periods before this date. */
  since?: string;
  whole_periods?: boolean;
  merge_labels?: boolean;
  /** Keeps apart labels that differ only by case, spaces or Unicode form. */
  exact_labels?: boolean;
  /** Sums over every column of labels that `keys` and the structure do not name. */
  only_keys?: boolean;
  /** What becomes of a series that ends where one like it starts. */
  renamed?: "join" | "apart";
  /** Takes last periods in which every value is zero for history. */
  keep_last_zeros?: boolean;
  keep_totals?: boolean;
  drop_stopped?: boolean;
  replace_outliers?: boolean;
}

/** A final `*` in `value` matches any ending. */
export interface RowFilter {
  column: string;
  value: string;
}

/** One column of values, one for each period, or one for each series. */
export type Layout = "long" | "wide" | "crosstab";

export type Frequency = "hour" | "day" | "week" | "fortnight" | "half-month" | "four-weeks" | "month" | "quarter" | "half-year" | "year";

/** A model or a reconciler, with its settings. */
export interface Method {
  name: string;
  /** Its name in results. */
  label?: string;
  [setting: string]: unknown;
}

export type Cell = { collapsed?: boolean } & (
  | { kind: "text"; text?: string }
  | { kind: "forecast"; model?: string; reconcilers?: Method[]; pins?: Pin[]; pins_file?: string; compare?: boolean }
  | {
      kind: "scores";
      reconcilers?: Method[];
      metrics?: string[];
      windows?: number;
      step?: number;
      sliding?: number;
      /** `total@2+bottom` */
      level_weights?: string;
      weigh_by?: { amount: string } | { price: string };
    }
  | {
      kind: "loss";
      /** The settings of the `trees` model that all the losses share. */
      trees?: Record<string, unknown>;
      losses?: Loss[];
      seeds?: number;
      metrics?: string[];
      windows?: number;
    }
  | {
      kind: "tune";
      /** The settings of the `h-pro` model. */
      study?: Record<string, unknown>;
      metrics?: string[];
      windows?: number;
    }
  | {
      kind: "stress";
      reconcilers?: Method[];
      /** The first ranks the methods. */
      metrics?: string[];
      transforms?: Transform[];
      samples?: number;
      preset?: "package" | "driver";
      training_only?: boolean;
      compared?: number;
    }
);

export type Transform =
  | "jitter"
  | "scaling"
  | "magnitude-warp"
  | "time-warp"
  | "level-shift"
  | "outliers"
  | "missing"
  | "branch-loss";

/** Fixes one series' forecast for `date`, or its sum from `date` to `until`. */
export interface Pin {
  /** Its label for each key that it is not summed over. */
  series?: Record<string, string>;
  date: string;
  until?: string;
  to: { value: number } | { percent: number };
}

export type Loss = "squared" | "hierarchical" | "tweedie";

/** Whether a model sees a covariate's value in the period forecast, only its earlier values, or nothing. */
export type CovariateUse = "ahead" | "past" | "off";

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
  /** One entry for each model and reconciler. */
  forecasts: PairForecast[];
}

export interface PairForecast {
  model: string;
  reconciler: string;
  /** The forecast of series `s` for date `d` is at `s * dates.length + d`. */
  values: Float64Array;
  /** One for each of the notebook's interval levels, laid out as `values` is. */
  bands: { level: number; low: Float64Array; high: Float64Array }[];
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
