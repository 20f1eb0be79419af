//! Plans as people keep them: in several files, as lists of campaigns, and with events that recur.

use jiff::ToSpan;
use jiff::civil::{Date, Weekday, date};
use tiercast_spec::{Diagnostic, Note, Reading};
use tiercast_table::{Join, Joined, Observations, Target, combine, join_own, join_renamed};

use crate::{month, monthly, read, sales};

/// A table with all its covariates.
struct Planned {
    table: Observations,
    covariates: Vec<Joined>,
    notes: Vec<Note>,
}

fn join(table: &Observations, data: &str, file: Option<(&str, &str)>) -> Result<Join, Diagnostic> {
    let (n_series, n_periods) = table.values.dim();
    let reading = &Reading::default();
    let target = Target {
        calendar: &table.calendar,
        keys: &table.keys,
        n_series,
        n_periods,
        date_order: None,
        reading,
    };
    match file {
        Some((name, text)) => join_renamed(name, text.as_bytes(), &target, &table.renamings),
        None => join_own(data.as_bytes(), table.other_columns.as_ref().unwrap(), &target),
    }
}

#[track_caller]
fn planned(data: &str, files: &[(&str, &str)]) -> Planned {
    let table = read(data);
    let own = table.other_columns.is_some().then_some(None);
    let joins: Vec<_> = own
        .into_iter()
        .chain(files.iter().copied().map(Some))
        .map(|file| join(&table, data, file).unwrap())
        .collect();
    let (combined, notes) = combine(&joins.iter().map(|join| ("the other", join)).collect::<Vec<_>>());
    let first = |parts: &[(usize, usize)]| joins[parts[0].0].covariates[parts[0].1].clone();
    let covariates =
        combined.into_iter().map(|own| own.joined.unwrap_or_else(|| first(&own.parts))).collect();
    Planned { table, covariates, notes: notes.concat() }
}

fn values_of(covariate: &Joined, series: usize) -> impl Iterator<Item = f32> {
    let group = covariate.group_of_series[series];
    covariate
        .step_of_period()
        .map(move |step| group.map_or(f32::NAN, |group| covariate.values[[group as usize, step as usize]]))
}

fn shown(covariate: &Joined, series: usize, periods: std::ops::Range<usize>) -> String {
    let values = values_of(covariate, series).skip(periods.start).take(periods.len());
    values
        .map(|value| ((value * 100.0).round() / 100.0).to_string())
        .collect::<Vec<_>>()
        .join(" ")
        .replace("NaN", "-")
}

impl Planned {
    fn names(&self) -> Vec<&str> {
        self.covariates.iter().map(|covariate| covariate.name.as_str()).collect()
    }

    /// The dates of the next year on which the first covariate is on.
    fn coming(&self) -> Vec<String> {
        let (first, year) = (self.table.values.ncols(), self.table.calendar.per_year());
        let values = values_of(&self.covariates[0], 0).enumerate().skip(first).take(year);
        values.filter(|(_, value)| *value > 0.0).map(|(period, _)| self.table.calendar.date(period)).collect()
    }

    fn told(&self, part: &str) -> bool {
        self.notes.iter().any(|note| note.message.contains(part))
    }
}

/// Two stores' months of 2021 and 2022, with one more column.
fn with_column(name: &str, cell: impl Fn(usize) -> String) -> String {
    monthly(&format!("store,sales,{name}"), 2, |store, period| {
        format!("S{store},{},{}", sales(store, period), cell(period))
    })
}

fn plain() -> String {
    crate::stores("store,sales", &["S0", "S1"])
}

fn days(first: Date, last: Date, step: i64) -> impl Iterator<Item = Date> {
    first.series(step.days()).take_while(move |&day| day <= last)
}

fn by_days(first: Date, last: Date, step: i64) -> String {
    let rows = days(first, last, step).enumerate().map(|(idx, day)| format!("{day},{}\n", sales(0, idx)));
    format!("date,sales\n{}", rows.collect::<String>())
}

#[test]
fn a_plan_continues_the_column_of_its_name_however_it_is_written() {
    let is_on = |period| [2, 9, 16, 22].contains(&period);
    for (on, off, plan) in [
        ("1", "0", "date,store,Promo\n2023-01-01,S0,0\n2023-02-01,S0,1\n2023-03-01,S0,0\n"),
        ("1", "", "date,promo\n2023-02-01,yes\n"),
        ("yes", "no", "date,promo\n2023-02-01,1\n"),
        ("yes", "no", "date,promo\n2023-02-01,X\n"),
        ("flyer", "", "date,promo\n2023-02-01,Flyer\n2023-06-01,banner\n"),
        ("1", "0", "from,to,name\n2023-02-01,2023-02-28,Winter sale\n"),
        ("1", "0", "start,end\n44958,44985\n"),
        ("1", "0", "from,to,promo\n2023-02-01,2023-02-28,Winter sale\n"),
    ] {
        let data = with_column("promo", |period| if is_on(period) { on } else { off }.to_owned());
        let found = planned(&data, &[("plan.csv", plan)]);
        assert_eq!(found.names(), ["promo"], "{plan}");
        assert_eq!(shown(&found.covariates[0], 0, 21..28), "0 1 0 0 1 0 0", "{plan}");
        assert!(found.told("are one covariate") && !found.told("leave out"), "{:?}", found.notes);
    }
}

#[test]
fn past_and_plan_are_one_in_either_order_and_the_past_wins_where_they_meet() {
    let rows = |periods: std::ops::Range<usize>, base| {
        periods.map(|period| format!("{},{}\n", month(period), base + period)).collect::<String>()
    };
    let (past, plan) =
        (format!("date,price\n{}", rows(0..24, 100)), format!("date,price\n{}", rows(22..26, 200)));
    for files in [[("past.csv", &*past), ("plan.csv", &*plan)], [("plan.csv", &*plan), ("past.csv", &*past)]]
    {
        let found = planned(&plain(), &files);
        assert_eq!(shown(&found.covariates[0], 1, 21..28), "121 122 123 224 225 225 225");
        assert!(found.names() == ["price"] && found.told("They differ in 2 values"), "{:?}", found.notes);
    }
    let rival = format!("date,price\n{}", rows(0..26, 200));
    assert_eq!(planned(&plain(), &[("past.csv", &past), ("rival.csv", &rival)]).names(), ["price", "price"]);
    let wide = [
        ("prices.csv", "store,2022-11,2022-12\nS0,3,4\nS1,5,6\n"),
        ("prices-2023.csv", "store,2023-01,2023-02\nS0,7,8\n"),
    ];
    let found = planned(&plain(), &wide);
    assert_eq!([0, 1].map(|series| shown(&found.covariates[0], series, 22..27)), ["3 4 7 8 8", "5 6 6 6 6"]);
}

#[test]
fn campaigns_are_one_flag_with_their_amounts_and_a_share_of_a_period_that_they_cut() {
    let list = "id,Campaign,store,Start date,End date,discount\n1,Spring,,01/03/2022,30/04/2022,10\n\
                2,Clearance,S1,16/04/2022,15/06/2022,30\n3,Relaunch,,01/02/2023,14/02/2023,20\n";
    let found = planned(&plain(), &[("list.csv", list)]);
    assert_eq!(found.names(), ["Campaign", "discount"]);
    let [flag, discount] = &found.covariates[..] else { panic!() };
    assert_eq!([0, 1].map(|series| shown(flag, series, 13..19)), ["0 1 1 0 0 0", "0 1 1 1 0.5 0"]);
    assert_eq!([shown(discount, 1, 13..19), shown(discount, 0, 24..28)], ["0 10 20 30 15 0", "0 10 0 0"]);

    let by_periods = planned(
        &plain(),
        &[("sale.csv", "name,start,end\nA,2022-03-01,2022-04-01\nB,2023-02-01,2023-02-01\n")],
    );
    assert_eq!(
        (by_periods.names(), &*shown(&by_periods.covariates[0], 0, 13..17)),
        (vec!["sale"], "0 1 1 0")
    );
    let problem =
        join(&found.table, "", Some(("list.csv", "start,end\n2022-03-05,2022-03-04\n"))).unwrap_err();
    assert!(
        problem.message.contains("Row 2, column \"end\" holds \"2022-03-04\", which is before"),
        "{problem}"
    );
}

#[test]
fn names_of_campaigns_are_labels_only_where_they_recur() {
    let kinds = ["tv", "mail", "mail", "tv", "mail", "once"];
    let row = |(idx, kind): (usize, &&str)| format!("{kind},{},{}\n", month(4 * idx + 1), month(4 * idx + 1));
    let past = format!("campaign,start,end\n{}", kinds.iter().enumerate().map(row).collect::<String>());
    let plan = "campaign,start,end\nnew,2023-01,2023-01\ntv,2023-03,2023-04\n";
    let found = planned(&plain(), &[("past.csv", &past), ("plan.csv", plan)]);
    assert_eq!(found.names(), ["campaign", "campaign name"]);
    assert_eq!([0, 1].map(|idx| shown(&found.covariates[idx], 0, 24..30)), ["1 0 1 1 0 0", "0 0 1 1 0 0"]);
}

#[test]
fn names_that_never_recur_are_one_flag_and_years_in_names_do_not_count() {
    let found = planned(
        &plain(),
        &[("a.csv", "date,campaign\n2021-03-01,Spring\n2022-07-01,Summer\n2023-02-01,Winter\n")],
    );
    assert_eq!(shown(&found.covariates[0], 0, 18..27), "1 0 0 0 0 0 0 1 0");
    let found = planned(&plain(), &[("a.csv", "date,event\n2021-05-09,Fair 2021\n2022-05-09,Fair 2022\n")]);
    assert_eq!(found.coming(), ["2023-05-01"]);
}

#[test]
fn percentages_are_amounts_on_the_scale_of_their_past() {
    let plan = [("plan.csv", "start;end;discount\n2023-02-01;2023-02-28;12,5 %\n")];
    for (cell, expected) in [("0.2", "0.2 0 0 0.13"), ("20", "20 0 0 12.5"), ("20%", "20 0 0 12.5")] {
        let data = with_column("discount", |period| if period % 11 == 0 { cell } else { "0" }.to_owned());
        let found = planned(&data, &plan);
        assert_eq!(
            (found.names(), &*shown(&found.covariates[0], 0, 22..26)),
            (vec!["discount"], expected),
            "{cell}"
        );
    }
}

#[test]
fn a_discount_stops_and_a_price_holds() {
    for (name, file, expected) in [
        ("a.csv", "date,discount\n2022-02-01,10\n2022-10-01,20\n2023-01-01,15\n", "0 20 0 0 15 0"),
        ("a.csv", "date,Rabatt %\n2022-02-01,10\n2022-10-01,20\n2023-01-01,15\n", "0 20 0 0 15 0"),
        ("discounts.csv", "date,value\n2022-02-01,10\n2022-10-01,20\n2023-01-01,15\n", "0 20 0 0 15 0"),
        (
            "a.csv",
            "date,discount\n2022-02-01,10\n2022-04-01,0\n2022-10-01,20\n2023-01-01,0\n",
            "0 20 20 20 0 0",
        ),
        ("a.csv", "date,promo_price\n2022-02-01,10\n2022-10-01,20\n2023-01-01,15\n", "- 20 - - 15 -"),
        ("a.csv", "date,price\n2022-02-01,10\n2022-10-01,20\n2023-01-01,15\n", "10 20 20 20 15 15"),
        (
            "a.csv",
            "valid_from,valid_to,price\n2021-01-01,2022-10-31,10\n2022-11-01,,12\n",
            "10 10 12 12 12 12",
        ),
    ] {
        let found = planned(&plain(), &[(name, file)]);
        assert_eq!(
            (found.covariates.len(), &*shown(&found.covariates[0], 0, 20..26)),
            (1, expected),
            "{file}"
        );
    }
}

#[test]
fn yearly_events_recur_by_their_date_their_weekday_or_easter() {
    let data = by_days(date(2021, 1, 1), date(2023, 12, 31), 1);
    let events = "date,event\n2021-12-25,Christmas\n2022-12-25,Christmas\n2023-12-25,Christmas\n2021-04-04,Easter\n\
                  2022-04-17,Easter\n2023-04-09,Easter\n2021-11-26,Black Friday\n2022-11-25,Black Friday\n\
                  2023-11-24,Black Friday\n2021-02-12,Lunar\n2022-02-01,Lunar\n2023-01-22,Lunar\n2023-06-06,Flood\n";
    let found = planned(&data, &[("events.csv", events)]);
    assert_eq!(found.coming(), ["2024-03-31", "2024-11-29", "2024-12-25"]);
    assert_eq!(
        found.covariates[0].describe_future(&found.table.calendar, 1095..1195),
        "Not known for 2024-01-01 to 2024-04-09, where it is none, but for what recurs each year: 2024-03-31 (Easter)."
    );
    let weekly = by_days(date(2021, 1, 4), date(2023, 5, 1), 7);
    assert_eq!(planned(&weekly, &[("xmas.csv", "date\n2021-12-25\n2022-12-25\n")]).coming(), ["2023-12-25"]);
    let december = with_column("festive", |period| u8::from(period % 12 == 11).to_string());
    assert_eq!(planned(&december, &[]).coming(), ["2023-12-01"]);
    assert_eq!(planned(&december, &[("plan.csv", "date,festive\n2023-11-01,1\n")]).coming(), ["2023-11-01"]);
}

#[test]
fn promotions_by_chance_do_not_recur_and_weekends_keep_their_days() {
    let (first, last) = (date(2021, 1, 1), date(2023, 12, 31));
    let data = by_days(first, last, 1);
    let flagged = |is_on: &mut dyn FnMut(Date) -> bool| {
        let rows: String =
            days(first, last, 1).map(|day| format!("{day},{}\n", u8::from(is_on(day)))).collect();
        planned(&data, &[("flags.csv", &format!("date,flag\n{rows}"))]).coming()
    };
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        assert!(flagged(&mut |_| random.u64(..16) <= seed).is_empty(), "{seed}");
    }
    let saturdays = flagged(&mut |day| day.weekday() == Weekday::Saturday);
    assert!(
        saturdays.len() >= 48
            && saturdays.iter().all(|day| day.parse::<Date>().unwrap().weekday() == Weekday::Saturday)
    );
}

#[test]
fn covariates_follow_a_renamed_series() {
    let data = monthly("store,sales,price", 2, |store, period| {
        let label = ["Oak", if period < 20 { "Elm" } else { "Elm II" }][store];
        format!("{label},{},{period}.5", sales(store, period))
    });
    let found =
        planned(&data, &[("promo.csv", "date,store\n2022-07-01,Elm\n2022-10-01,Elm II\n2023-01-01,Elm\n")]);
    assert_eq!(found.table.keys[0].labels, ["Elm II", "Oak"]);
    assert_eq!(
        [0, 1].map(|idx| shown(&found.covariates[idx], 0, 18..25)),
        ["18.5 19.5 20.5 21.5 22.5 23.5 23.5", "1 0 0 1 0 0 1"]
    );
    assert!(!found.told("no series"));
}

#[test]
fn a_scenario_changes_only_what_it_gives_in_the_horizon() {
    let found = planned(&with_column("price", |period| format!("{period}.5")), &[]);
    let scenario = |file| {
        let over = join(&found.table, "", Some(("cheap.csv", file))).unwrap();
        found.covariates[0].overlaid(&over.covariates[0], 24..28)
    };
    let cheap = scenario("date,store,price\n2022-12-01,S0,1.5\n2023-01-01,S0,2\n2023-02-01,S0,3\n").unwrap();
    assert_eq!(
        [0, 1].map(|series| shown(&cheap, series, 23..28)),
        ["23.5 2 3 23.5 23.5", "23.5 23.5 23.5 23.5 23.5"]
    );
    assert!(scenario("date,price\n2023-01-01,low\n").unwrap_err().contains("labels"));

    let past = "start,end\n2022-03,2022-03\n";
    let found = planned(&plain(), &[("list.csv", &format!("{past}2023-01,2023-01\n"))]);
    for (rows, expected) in [(past, "0 0 1 0"), ("start,end\n", "1 0 1 0")] {
        let over = join(&found.table, "", Some(("moved.csv", &format!("{rows}2023-03,2023-03\n")))).unwrap();
        assert_eq!(
            shown(&found.covariates[0].overlaid(&over.covariates[0], 24..28).unwrap(), 0, 24..28),
            expected
        );
    }
}
