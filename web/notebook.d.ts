// The notebook's types. `node write-typings.js` makes this file from the Rust types, so do not edit it.

/**
 * The shape of a table.
 */
export type Layout = "long" | "wide" | "crosstab";
/**
 * What an empty cell in a column of labels means.
 */
export type BlankLabels = "above" | "blank";
/**
 * The length of one period.
 */
export type Frequency =
  "hour" | "day" | "week" | "month" | "quarter" | "year" | "fortnight" | "half-month" | "four-weeks" | "half-year";
/**
 * How the values of several dates make one longer period.
 */
export type OverTime = "sum" | "mean" | "last";
/**
 * How a year of 52 or 53 whole weeks is cut into periods.
 */
export type RetailPattern = "445" | "454" | "544" | "13";
/**
 * The day on which weeks start.
 */
export type WeekStart = "monday" | "tuesday" | "wednesday" | "thursday" | "friday" | "saturday" | "sunday";
/**
 * The order of day and month in a date that does not start with its year.
 */
export type DateOrder = "dmy" | "mdy";
/**
 * What stands in for a missing value.
 */
export type Missing = "zero" | "interpolate";
/**
 * The mark before the fraction of a number.
 */
export type DecimalMark = "point" | "comma";
/**
 * What becomes of several values for one series and date.
 */
export type Repeats = "sum" | "mean";
/**
 * What becomes of a series that seems to go on under another label.
 */
export type Renamed = "join" | "apart";
/**
 * Whether one-off shocks are left out of the fit.
 */
export type Clean = "auto" | "off";
/**
 * What a correction asks for.
 */
export type Corrected =
  | {
      value: number;
    }
  | "ignore"
  | "keep";
/**
 * What a model may see of a covariate.
 */
export type CovariateUse = "ahead" | "past" | "off";
/**
 * What the user knows of an amount's effect. Otherwise it is estimated, and a higher price never sells more.
 */
export type Elasticity =
  | "free"
  | {
      value: number;
    };
export type Structure = string;
/**
 * Whether and how forecasts are kept from going below zero.
 */
export type NonNegative = "auto" | "off" | "exact" | "clip";
/**
 * A way to find forecast intervals.
 */
export type IntervalMethod = "auto" | "gaussian" | "bootstrap" | "permbu" | "conformal" | "model";
/**
 * What a column of the file for upload holds.
 */
export type UploadField =
  | {
      key: string;
    }
  | "date"
  | "forecast"
  | {
      text: string;
    };
/**
 * One result of a notebook.
 */
export type Cell =
  | {
      kind: "forecast";
      /**
       * The label of one of the notebook's models. Without it, all of them.
       */
      model?: string;
      /**
       * The reconcilers.
       */
      reconcilers?: Method[];
      /**
       * Forecasts that are fixed.
       */
      pins?: Pin[];
      /**
       * Pins that were set for another length of period. They have no effect, and the page brings them
       * back when the data is summed by that period again.
       */
      suspended_pins?: {
        [k: string]: Pin[];
      };
      /**
       * The name of a file of further pins.
       */
      pins_file?: string;
      /**
       * What is laid over the forecasts: overrides, new items, scenarios and more.
       */
      plan?: Plan;
      /**
       * How they are looked at.
       */
      view?: View;
      /**
       * Also try the first model under every usual reconciler, for the chart of one series.
       */
      compare?: boolean;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    }
  | {
      kind: "scores";
      /**
       * The reconcilers.
       */
      reconcilers?: Method[];
      /**
       * The measures of error.
       */
      metrics?: string[];
      /**
       * How many windows are held out, each as long as the horizon. Without it, up to three, as the
       * length and the size of the data allow.
       */
      windows?: number;
      /**
       * The number of periods from one window's start to the next's. Without it, the horizon.
       */
      step?: number;
      /**
       * Fit each window on this many latest periods only. Without it, on all that came before.
       */
      sliding?: number;
      /**
       * Train a network once, before the first window, and let it forecast the later ones from their true past.
       */
      fit_once?: boolean;
      /**
       * The levels that count in the overall score, with their weights. Without it, all alike.
       */
      level_weights?: LevelWeights;
      /**
       * What WRMSSE weighs the series of a level by. Without it, their own latest values.
       */
      weigh_by?: WeighBy;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    }
  | {
      kind: "loss";
      /**
       * The settings that all share. Their own `loss` plays no part.
       */
      trees?: Record<string, unknown>;
      /**
       * The losses.
       */
      losses?: Loss[];
      /**
       * How many seeds each loss is trained with, counting up from the notebook's.
       */
      seeds?: number;
      /**
       * The measures of error.
       */
      metrics?: string[];
      /**
       * How many back-to-back windows are held out, each as long as the horizon. The usual three shrink to what a short history allows.
       */
      windows?: number;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    }
  | {
      kind: "tune";
      /**
       * The search, as the model `h-pro` takes it.
       */
      study?: Record<string, unknown>;
      /**
       * The measures of error that the selectors are scored by. They choose by the study's own.
       */
      metrics?: string[];
      /**
       * How many back-to-back windows are held out, each as long as the horizon.
       */
      windows?: number;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    }
  | {
      kind: "stress";
      /**
       * The reconcilers. They share each fit.
       */
      reconcilers?: Method[];
      /**
       * The measures of error. The first ranks the methods.
       */
      metrics?: string[];
      /**
       * The changes, each made on its own.
       */
      transforms?: Perturbation[];
      /**
       * How many random data sets there are for each change and intensity.
       */
      samples?: number;
      /**
       * How strong an intensity is.
       */
      preset?: Preset;
      /**
       * Whether the held-out periods stay as they were.
       */
      training_only?: boolean;
      /**
       * The most bottom series whose distances to each other are measured.
       */
      compared?: number;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    }
  | {
      kind: "text";
      /**
       * Markdown, with LaTeX formulas between dollar signs.
       */
      text?: string;
      /**
       * Whether the page shows its title only.
       */
      collapsed?: boolean;
    };
/**
 * What a pin asks for.
 */
export type PinTarget =
  | {
      value: number;
    }
  | {
      percent: number;
    };
/**
 * What an override asks for. Over several periods an amount is their sum.
 */
export type Change =
  | {
      value: number;
    }
  | {
      add: number;
    }
  | {
      percent: number;
    };
/**
 * What a column of the grid sums. Quarters and years are fiscal where the data's are.
 */
export type Sums = "period" | "week" | "month" | "quarter" | "year";
/**
 * What the grid is sorted by.
 */
export type SortBy =
  | "size"
  | "name"
  | "next"
  | "last"
  | "change"
  | {
      column: number;
    };
export type LevelWeights = string;
/**
 * A covariate that says how much each series matters, over one horizon before each window.
 */
export type WeighBy =
  | {
      amount: string;
    }
  | {
      price: string;
    };
/**
 * What training makes small.
 */
export type Loss = "hierarchical" | "squared" | "tweedie";
/**
 * A way to change the bottom series.
 */
export type Perturbation =
  | "jitter"
  | "scaling"
  | "magnitude-warp"
  | "time-warp"
  | "level-shift"
  | "outliers"
  | "missing"
  | "branch-loss"
  | "resizing";
/**
 * A set of strengths.
 */
export type Preset = "package" | "driver" | "harsh";

/**
 * What to read, what to fit and what to show.
 */
export interface Notebook {
  /**
   * The version of the format.
   */
  format: number;
  /**
   * Its name. Without one, the data file's.
   */
  title?: string;
  /**
   * How the data file is read.
   */
  data?: Reading;
  /**
   * How odd periods of the history are treated.
   */
  cleaning?: Cleaning;
  /**
   * Further values that models may learn from.
   */
  covariates?: Covariates;
  /**
   * How the keys nest and cross. Without it, inferred from the data.
   */
  structure?: Structure;
  /**
   * The name of a parent-child table or a summing matrix, which groups the labels of one key.
   * `structure` then describes the other keys only.
   */
  hierarchy?: string;
  /**
   * The names of the levels to keep between the total and the bottom. Without it, all of them.
   */
  levels?: string[];
  /**
   * The number of periods to forecast. Without it, the usual number for the frequency.
   */
  horizon?: number;
  /**
   * The number of periods in a season. Without it, the usual number for the frequency.
   */
  season?: number;
  /**
   * The seed of any method that draws random numbers.
   */
  seed?: number;
  /**
   * What forecasts obey besides adding up.
   */
  rules?: Rules;
  /**
   * The ranges around the forecasts.
   */
  intervals?: Intervals;
  /**
   * The past plans.
   */
  tracking?: Tracking;
  /**
   * How the file for upload is written.
   */
  upload?: Upload;
  /**
   * The models that the cells use.
   */
  models?: Method[];
  /**
   * The results to compute, in order.
   */
  cells?: Cell[];
  files?: SavedFiles;
  /**
   * For editors.
   */
  $schema?: string;
}
/**
 * How to read the data file.
 */
export interface Reading {
  /**
   * The sheet of a workbook, the file in an archive, or the title of one of several tables in a text.
   */
  sheet?: string;
  /**
   * Sheets to stack, besides any `sheet`. A final `*` matches any ending.
   */
  sheets?: string[];
  /**
   * The names of files with more rows of the same table.
   */
  also?: string[];
  /**
   * The data file's own name, where `also` names others. The names may be all that tells their rows apart.
   */
  file?: string;
  /**
   * The names of files that give the table's ids their names, parents or dates.
   */
  lookups?: string[];
  /**
   * The encoding of the text, by its name on the web: `windows-1252`.
   */
  encoding?: string;
  /**
   * The character between cells.
   */
  separator?: string;
  /**
   * The first row of the header, as a spreadsheet numbers it. 0 means that there is none.
   */
  header_row?: number;
  /**
   * The last row of the table.
   */
  last_row?: number;
  /**
   * Where the periods and the series are.
   */
  layout?: Layout;
  /**
   * What an empty label means.
   */
  blank_labels?: BlankLabels;
  /**
   * A column that holds several keys.
   */
  split?: Split;
  /**
   * Columns that tell series apart, whatever they look like.
   */
  keys?: string[];
  /**
   * Sum over every column of labels that `keys` and the structure do not name.
   */
  only_keys?: boolean;
  /**
   * Columns that are not read.
   */
  ignore?: string[];
  /**
   * The column that holds the dates.
   */
  time?: string;
  /**
   * The column that holds the values.
   */
  value?: string;
  /**
   * Count the rows of each period in place of summing a column.
   */
  count_rows?: boolean;
  /**
   * Keep only rows that match. Filters on one column are alternatives.
   */
  where?: RowFilter[];
  /**
   * Leave out rows that match any of these.
   */
  drop?: RowFilter[];
  /**
   * Sum the values by this period.
   */
  period?: Frequency;
  /**
   * How the values of several dates make one period, and how several periods make a number of the plan.
   */
  over_time?: OverTime;
  /**
   * A retail calendar, whose periods are whole weeks.
   */
  calendar?: RetailPattern;
  /**
   * The month in which the fiscal year starts, from 1 to 12.
   */
  fiscal_start?: number;
  /**
   * The day on which weeks start, where days are summed into weeks or into retail periods.
   */
  week_start?: WeekStart;
  /**
   * The zone on whose clock times with an offset from UTC are read: `Europe/Berlin`.
   */
  time_zone?: string;
  /**
   * Whether the day or the month comes first in dates such as 01/02/2024.
   */
  date_order?: DateOrder;
  /**
   * Texts that stand for a missing value, besides the usual ones.
   */
  missing_marks?: string[];
  /**
   * How to fill the periods for which a series that has started has no value.
   */
  missing?: Missing;
  /**
   * The decimal mark of the values.
   */
  decimal?: DecimalMark;
  /**
   * What becomes of values that repeat a series and date.
   */
  repeats?: Repeats;
  /**
   * Leave out the periods before this date.
   */
  since?: string;
  /**
   * Leave out a first or last period that the file covers only in part.
   */
  whole_periods?: boolean;
  /**
   * Keep a last period whose values are so low that it looks unfinished.
   */
  keep_last_period?: boolean;
  /**
   * Take labels that differ only by case, spaces or a final full stop for one.
   */
  merge_labels?: boolean;
  /**
   * Keep apart labels that differ only by case, spaces or Unicode form.
   */
  exact_labels?: boolean;
  /**
   * What becomes of a series that ends where one like it starts. Unset, they are joined on plain evidence.
   */
  renamed?: Renamed;
  /**
   * Take last periods in which every value is zero for history, and not for periods still to come.
   */
  keep_last_zeros?: boolean;
  /**
   * Read every series as a bottom series, also one that looks like a total.
   */
  keep_totals?: boolean;
  /**
   * Leave out the series that have stopped.
   */
  drop_stopped?: boolean;
  /**
   * Replace each outlier by the mean of its neighbours.
   */
  replace_outliers?: boolean;
}
/**
 * Parts a column into a key for each piece of its labels.
 */
export interface Split {
  /**
   * The column's name.
   */
  column: string;
  /**
   * The text between the pieces. An empty one keeps the column whole.
   */
  at: string;
}
/**
 * Matches the rows that have a given text in a given column.
 */
export interface RowFilter {
  /**
   * The column's name.
   */
  column: string;
  /**
   * The text to match. A final `*` matches any ending.
   */
  value: string;
}
/**
 * How odd periods of the history are treated. Scores always use the values as read.
 */
export interface Cleaning {
  /**
   * Whether one-off shocks are left out of the fit. Without it, they are for the automatic model alone.
   */
  shocks?: Clean;
  /**
   * The user's own corrections. Where two overlap, the later one holds.
   */
  corrections?: Correction[];
  /**
   * The name of a file of further corrections, which come before those.
   */
  file?: string;
}
/**
 * The user's word on a past period or span of one series, and so of all the bottom series under it.
 */
export interface Correction {
  /**
   * The series' label for each key that it is not summed over. None for the total.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The period's date.
   */
  date: string;
  /**
   * The date of the last period of a span.
   */
  until?: string;
  /**
   * What to do with it.
   */
  to: Corrected;
  /**
   * Why, in the user's words.
   */
  reason?: string;
}
/**
 * Where covariates come from, besides the data file's own unused columns, and how each is used.
 */
export interface Covariates {
  /**
   * The names of further files, which are joined on their dates and on the keys that they have.
   */
  files?: string[];
  /**
   * How to use a covariate, by its name. For the others this is inferred.
   */
  uses?: {
    [k: string]: CovariateUse;
  };
  /**
   * The countries or subdivisions whose holidays count, as in `CN` or `DE-BY`.
   */
  holidays?: string[];
  /**
   * What the user knows of the effect of an amount such as a price, by its name.
   */
  elasticities?: {
    [k: string]: Elasticity;
  };
}
/**
 * What every forecast of a notebook obeys, in backtests too.
 */
export interface Rules {
  /**
   * Whether forecasts are kept from going below zero.
   */
  non_negative?: NonNegative;
  /**
   * Whether forecasts are whole numbers, which still add up.
   */
  whole_numbers?: boolean;
  /**
   * Longer periods that are forecast too and must agree, each as a number of the data's periods.
   */
  temporal?: number[];
}
/**
 * Which ranges go with the forecasts, and how they are found.
 */
export interface Intervals {
  /**
   * The percentage of outcomes that each range should hold.
   */
  levels?: number[];
  /**
   * How the ranges are found.
   */
  method?: IntervalMethod;
  /**
   * The number of sample paths. Without it, as many as suit the size of the data.
   */
  paths?: number;
}
/**
 * The closed cycles of a notebook.
 */
export interface Tracking {
  /**
   * In the order in which they were closed.
   */
  cycles?: Cycle[];
  /**
   * The measures of error in the table of past plans. Without any, WAPE, MAPE, MAE and bias.
   */
  metrics?: string[];
}
/**
 * A past plan. Its numbers are in a further file, so that the notebook itself stays small.
 */
export interface Cycle {
  /**
   * The name of the file: the one that closing the cycle gave, or any earlier table of forecasts.
   */
  file: string;
  /**
   * What to call it. Without it, it goes by its first period: `2018 Jan plan`.
   */
  name?: string;
}
/**
 * How the final forecasts of the bottom series are written for upload. What is unset follows the data file.
 */
export interface Upload {
  /**
   * The columns, in order. Without any, the data's keys, date and value, under their own names.
   */
  columns?: UploadColumn[];
  /**
   * Whether each date has a column. Those take the place of the forecast's column, and the date's is left out.
   */
  wide?: boolean;
  /**
   * A pattern such as `DD.MM.YYYY`, of YYYY, YY, MMMM, MMM, MM, M, DD, D, Q, WW, hh and mm.
   * Other letters go in square brackets: `YYYY-[Q]Q`.
   */
  date_format?: string;
  /**
   * The decimals to round to, from 0 to 6. Without it, none if the history is of whole numbers, and else 2.
   */
  decimals?: number;
  /**
   * Whether semicolons part the cells, and numbers have a decimal comma.
   */
  semicolons?: boolean;
  /**
   * Whether the control total is also the file's last row, which not every system would take.
   */
  total_row?: boolean;
}
/**
 * One column of the file for upload.
 */
export interface UploadColumn {
  /**
   * Its header.
   */
  name: string;
  /**
   * What is in it.
   */
  holds: UploadField;
}
/**
 * Fixes one series' forecast for a period, or its sum over several. The other series adjust.
 *
 * It names labels and dates, not positions, so it keeps its meaning when the data is replaced.
 */
export interface Pin {
  /**
   * The series' label for each key that it is not summed over. None for the total.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The period's date, as the forecasts give it.
   */
  date: string;
  /**
   * The date of the last period of a sum.
   */
  until?: string;
  /**
   * What it is fixed to.
   */
  to: PinTarget;
}
/**
 * What is laid over a cell's reconciled forecasts.
 */
export interface Plan {
  /**
   * The changes made by hand, oldest first.
   */
  overrides?: Override[];
  /**
   * The name of a file of further overrides, which come before those.
   */
  overrides_file?: string;
  /**
   * Items that start or end.
   */
  new_items?: NewItem[];
  /**
   * The name of a file of further ones, which come before those.
   */
  new_items_file?: string;
  /**
   * Other future values of the covariates.
   */
  scenarios?: Scenario[];
  /**
   * The covariate that turns the bottom series' units into money, where the view asks for that.
   */
  price?: string;
  /**
   * What the forecasts are held against.
   */
  budget?: Budget;
  /**
   * What safety stock has to cover.
   */
  stock?: Stock;
  /**
   * The series that needed attention and have had it.
   */
  reviewed?: Reviewed[];
}
/**
 * Changes one series' forecast for a period, or its sum over several, in the data's units.
 *
 * Overrides apply in order, each to the numbers that those before it left. One on an item moves that item and
 * its totals. One on a total or a span is shared pro rata among the parts that no earlier override or pin has set.
 */
export interface Override {
  /**
   * The series' label for each key that it is not summed over. None for the total.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The period's date, as the forecasts give it.
   */
  date: string;
  /**
   * The date of the last period of a span.
   */
  until?: string;
  /**
   * What it does.
   */
  change: Change;
  /**
   * Why, in the user's words.
   */
  reason?: string;
  /**
   * The length of period that it was set for. It has no effect while the data is summed by another.
   */
  period?: Frequency;
}
/**
 * An item that starts, as "like that one, times 0.4, from August", or one that ends.
 */
export interface NewItem {
  /**
   * Its labels. Any that are left out are those of the series that it is like.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The name of a bottom series, or one of its labels. Without it, the item exists and is only given an end.
   */
  like?: string;
  /**
   * How many times that series' forecast it gets. Without it, 1.
   */
  scale?: number;
  /**
   * The date of its first period. Without it, the first that is forecast.
   */
  from?: string;
  /**
   * The number of periods in which it rises to its full size, by equal steps.
   */
  ramp?: number;
  /**
   * The date of its last period, after which it is 0.
   */
  until?: string;
}
/**
 * The forecasts under other future values of some covariates.
 */
export interface Scenario {
  /**
   * Its name, which is not `base`.
   */
  name?: string;
  /**
   * The name of a file of covariates, whose future values replace those of the same name.
   */
  file?: string;
  /**
   * Changes that are made after that, in order.
   */
  changes?: CovariateChange[];
}
/**
 * A change to a covariate's future values, as "price +5% from April".
 */
export interface CovariateChange {
  /**
   * The name of a covariate that holds amounts and is known ahead.
   */
  covariate: string;
  /**
   * What is done to its value in each period.
   */
  change: Change;
  /**
   * The labels of the series concerned. None for all.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The date of the first period. Without it, the first that is forecast.
   */
  from?: string;
  /**
   * The date of the last period. Without it, the last that is forecast.
   */
  until?: string;
}
/**
 * A budget, on any levels. A series without one of its own has the sum of its parts'.
 */
export interface Budget {
  /**
   * The name of a file with the key columns, `date`, `budget` and perhaps `until`.
   */
  file?: string;
  /**
   * Further amounts, which replace the file's for the same series and periods.
   */
  rows?: BudgetRow[];
  /**
   * Whether it is in money. It is shown only while the view is in the same measure.
   */
  money?: boolean;
}
/**
 * One series' budget for a period, or for a span, which is shared as the statistical forecast is.
 */
export interface BudgetRow {
  /**
   * The series' labels. None for the total.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The period's date.
   */
  date: string;
  /**
   * The date of the last period of a span.
   */
  until?: string;
  /**
   * The amount.
   */
  value: number;
}
/**
 * The lead times and service levels of safety stock.
 */
export interface Stock {
  /**
   * The number of periods from an order to its arrival. Without it, 1.
   */
  lead_time?: number;
  /**
   * The percentage of lead times in which stock should not run out. Without it, 95.
   */
  service_level?: number;
  /**
   * The name of a file with the key columns, and `lead_time`, `service_level` or both.
   */
  file?: string;
  /**
   * Further settings for some series, which come after the file's. Where two overlap, the later one holds.
   */
  rules?: StockRule[];
}
/**
 * Other settings for every series that has some labels.
 */
export interface StockRule {
  /**
   * The labels.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * Their lead time, in periods.
   */
  lead_time?: number;
  /**
   * Their service level, as a percentage.
   */
  service_level?: number;
}
/**
 * A mark on a series that needed attention. It lapses when the data has a later period.
 */
export interface Reviewed {
  /**
   * The series' labels.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The date of the data's last period at the time.
   */
  as_of: string;
}
/**
 * How a forecast cell is looked at, so that it opens as it was left.
 *
 * The engine reads `money`, `scenario` and `bottom` when the notebook runs. The rest is the page's.
 */
export interface View {
  /**
   * The labels of the selected series. None for the total.
   */
  series?: {
    [k: string]: string;
  };
  /**
   * The metric on screen.
   */
  metric?: string;
  /**
   * The chart on screen, such as `why`, `parts` or `residuals`. Without it, the forecast.
   */
  chart?: string;
  /**
   * The key that the grid's tree splits by first, after any that it nests in.
   */
  by?: string;
  /**
   * What the grid's columns sum.
   */
  sums?: Sums;
  /**
   * The order of the grid's rows.
   */
  sort?: Sort;
  /**
   * The name of the scenario that is drawn over the base.
   */
  scenario?: string;
  /**
   * Whether answers and tables are in units times the plan's price. Overrides and stock stay in units.
   */
  money?: boolean;
  /**
   * Whether tables have the bottom series only.
   */
  bottom?: boolean;
}
/**
 * The order of siblings in the grid.
 */
export interface Sort {
  /**
   * What they are sorted by.
   */
  by?: SortBy;
  /**
   * Whether the smallest number, or the last name, comes first.
   */
  reversed?: boolean;
}
/**
 * The files that a notebook was made for. They are the field `files` of a notebook file.
 */
export interface SavedFiles {
  /**
   * The data.
   */
  data?: SavedFile;
  /**
   * More rows, lookups, covariates, a hierarchy, pins and the user's own forecasts.
   */
  further?: SavedFile[];
}
/**
 * A file's name, with its content if that was saved too.
 */
export interface SavedFile {
  /**
   * Its name, without a folder.
   */
  name: string;
  /**
   * Its content, where that is UTF-8.
   */
  text?: string;
  /**
   * Any other content.
   */
  base64?: string;
  /**
   * Whether it is one of the page's examples, which needs no content there.
   */
  example?: boolean;
}

/** A model or a reconciler, with its settings. */
export interface Method {
  name: string;
  /** Its name in results. */
  label?: string;
  [setting: string]: unknown;
}
