//! The files of a plan: overrides, new items, a budget, and lead times.

use tiercast_spec::Diagnostic;
use tiercast_spec::plan::{BudgetRow, Change, NewItem, Override, StockRule};

use super::rows::{Field, Row, RowsOf, read_rows};

const DATE: Field = Field::date("date");
const UNTIL: Field = Field::date("until").optional();

/// Reads the keys, `date` and `change`, and any `until` and `reason`.
pub fn read_overrides(bytes: &[u8], of: RowsOf) -> Result<Vec<Override>, Diagnostic> {
    let fields = [
        DATE,
        Field::number("change"),
        UNTIL,
        Field::text("reason").optional(),
        Field::text("period").optional(),
    ];
    let mut overrides = Vec::new();
    read_rows(bytes, of, &fields, &mut |row| {
        let change = row.text("change").and_then(|text| Change::parse(text, |digits| row.digits(digits)));
        let hint = "Give a value such as 1200, an amount such as +500 or -500, or a percentage such as +10%.";
        overrides.push(Override {
            series: row.series(),
            date: row.date("date").unwrap_or_default(),
            until: row.date("until"),
            change: change.ok_or_else(|| row.refuse("change", "is no change", hint))?,
            reason: row.text("reason").unwrap_or_default().to_owned(),
            period: tiercast_spec::Frequency::every()
                .find(|period| row.text("period") == Some(period.name())),
        });
        Ok(())
    })?;
    Ok(overrides)
}

/// Reads the keys, and any of `like`, `scale`, `from`, `ramp` and `until`.
pub fn read_new_items(bytes: &[u8], of: RowsOf) -> Result<Vec<NewItem>, Diagnostic> {
    let fields =
        [Field::text("like"), Field::number("scale"), Field::date("from"), Field::number("ramp"), UNTIL];
    let mut items = Vec::new();
    read_rows(bytes, of, &fields.map(Field::optional), &mut |row| {
        let scale = row.number("scale", "Give a factor such as 0.4, or a percentage such as 40%.")?;
        let is_percentage = row.text("scale").is_some_and(|text| text.ends_with('%'));
        items.push(NewItem {
            series: row.series(),
            like: row.text("like").map(str::to_owned),
            scale: scale.map(|scale| if is_percentage { scale / 100.0 } else { scale }),
            from: row.date("from"),
            ramp: periods(row, "ramp")?,
            until: row.date("until"),
        });
        Ok(())
    })?;
    Ok(items)
}

/// Reads the keys, `date` and `budget`, and any `until`. A row whose budget is blank has none.
pub fn read_budget(bytes: &[u8], of: RowsOf) -> Result<Vec<BudgetRow>, Diagnostic> {
    let mut rows = Vec::new();
    read_rows(bytes, of, &[DATE, Field::number("budget"), UNTIL], &mut |row| {
        const HINT: &str = "Give each row an amount.";
        if row.text("budget").is_some_and(|text| text.ends_with('%')) {
            return Err(row.refuse("budget", "is a percentage", HINT));
        }
        if let Some(value) = row.number("budget", HINT)? {
            let date = row.date("date").unwrap_or_default();
            rows.push(BudgetRow { series: row.series(), date, until: row.date("until"), value });
        }
        Ok(())
    })?;
    Ok(rows)
}

/// Reads the keys, and `lead_time`, `service_level` or both.
pub fn read_stock_rules(bytes: &[u8], of: RowsOf) -> Result<Vec<StockRule>, Diagnostic> {
    let fields = [Field::number("lead_time"), Field::number("service_level")];
    let mut rules = Vec::new();
    read_rows(bytes, of, &fields.map(Field::optional), &mut |row| {
        let service_level = row.number("service_level", "Give a percentage, such as 95.")?;
        let rule = StockRule { series: row.series(), lead_time: periods(row, "lead_time")?, service_level };
        rule.check()?;
        rules.push(rule);
        Ok(())
    })?;
    if rules.iter().all(|rule| rule.lead_time.is_none() && rule.service_level.is_none()) {
        let hint = "Give it the key columns, and \"lead_time\", \"service_level\" or both.";
        return Err(Diagnostic::new("No row gives a lead time or a service level.", hint));
    }
    Ok(rules)
}

fn periods(row: &mut Row, field: &str) -> Result<Option<usize>, Diagnostic> {
    const HINT: &str = "Give a whole number of the data's periods.";
    match row.number(field, HINT)? {
        Some(count) if count < 0.0 || count.fract() != 0.0 => Err(row.refuse(field, "is no count", HINT)),
        count => Ok(count.map(|count| count as usize)),
    }
}
