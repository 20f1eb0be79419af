//! Stored values as text, by their logical types.

use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, Span};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::schema::types::ColumnDescriptor;
use tiercast_spec::Diagnostic;

use super::column::Value;
use super::hints::Hint;
use crate::container::typed::Typed;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// What a column's values stand for.
pub(super) enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: usize,
    },
    Half,
    Uuid,
    Date,
    Time {
        per_second: i64,
    },
    /// `zone` follows each one: `Z[Europe/Berlin]` for an instant, and nothing for the time on a clock.
    Timestamp {
        per_second: i64,
        zone: String,
    },
    Period(Period),
}

/// pandas numbers its periods from the one that holds the start of 1970.
pub(super) enum Period {
    Seconds(i64),
    Weekdays,
    /// Weeks whose first starts this many days after that day, or before it.
    Weeks(i64),
    /// Periods of so many months, whose first starts this many months after that day, or before it.
    Months(i64, i64),
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor, hint: &Hint) -> Result<Self, Diagnostic> {
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        };
        let timestamp = |per_second, is_instant: bool| {
            let zone = match &hint.zone {
                Some(zone) if zone != "UTC" => format!("Z[{zone}]"),
                _ if is_instant || hint.zone.is_some() => "Z".to_owned(),
                _ => String::new(),
            };
            Self::Timestamp { per_second, zone }
        };
        if let Some(frequency) = &hint.period {
            return Period::of(frequency).map(Self::Period).ok_or_else(|| {
                let message =
                    format!("Column \"{}\" holds periods of the kind \"{frequency}\".", column.name());
                Diagnostic::new(message, "Turn them into dates, and save the file again.")
            });
        }
        Ok(match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => {
                timestamp(per_second(&stamp.unit), stamp.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Time(time)), _) => Self::Time { per_second: per_second(&time.unit) },
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Half,
            _ if column.physical_type() == Type::INT96 => timestamp(1_000, false),
            (_, ConvertedType::TIMESTAMP_MILLIS) => timestamp(1_000, true),
            (_, ConvertedType::TIMESTAMP_MICROS) => timestamp(1_000_000, true),
            (_, ConvertedType::TIME_MILLIS) => Self::Time { per_second: 1_000 },
            (_, ConvertedType::TIME_MICROS) => Self::Time { per_second: 1_000_000 },
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => {
                Self::Decimal { scale: column.type_scale().clamp(0, 100) as usize }
            }
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        })
    }

    pub fn write(&self, value: Value, table: &mut Typed) {
        match (self, value) {
            (_, Value::Bool(value)) => table.plain(value),
            (_, Value::Double(value)) => table.number(value),
            // By way of its shortest digits, so that 0.1 stays 0.1.
            (_, Value::Float(value)) => table.number(value.to_string().parse().unwrap_or(f64::NAN)),
            (Self::Unsigned, Value::Int32(value)) => table.plain(value.cast_unsigned()),
            (Self::Unsigned, Value::Int64(value)) => table.plain(value.cast_unsigned()),
            (_, Value::Int32(value)) => self.write_integer(value.into(), table),
            (_, Value::Int64(value)) => self.write_integer(value, table),
            (_, Value::Bytes(bytes)) => self.write_bytes(bytes.data(), table),
        }
    }

    fn write_integer(&self, value: i64, table: &mut Typed) {
        match self {
            Self::Decimal { scale } => write_decimal(value.into(), *scale, table),
            Self::Date => table.moment(after_epoch(value.saturating_mul(86_400))),
            Self::Time { per_second } => table.clock_time(value / per_second),
            Self::Timestamp { per_second, zone } => {
                let moment = after_epoch(value.saturating_add(per_second / 2).div_euclid(*per_second));
                if zone.is_empty() { table.moment(moment) } else { table.label(&format!("{moment}{zone}")) }
            }
            // The least number stands for no period.
            Self::Period(_) if value == i64::MIN => {}
            Self::Period(period) => table.moment(period.start(value)),
            _ => table.plain(value),
        }
    }

    fn write_bytes(&self, bytes: &[u8], table: &mut Typed) {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        match (self, bytes) {
            (Self::Decimal { scale }, [first, ..]) => {
                let sign = Some(-i128::from(first >> 7));
                let exact =
                    bytes.iter().fold(sign, |sum, &byte| sum?.checked_mul(256)?.checked_add(byte.into()));
                let rough =
                    || bytes.iter().fold(-f64::from(first >> 7), |sum, &byte| sum * 256.0 + f64::from(byte));
                match exact {
                    Some(digits) => write_decimal(digits, *scale, table),
                    None => table.number(format!("{}e-{scale}", rough()).parse().unwrap_or(f64::NAN)),
                }
            }
            (Self::Half, &[low, high]) => table.number(half::f16::from_le_bytes([low, high]).into()),
            (Self::Uuid, _) if bytes.len() == 16 => {
                table.label(&[0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-"));
            }
            _ => match str::from_utf8(bytes) {
                Ok(text) => table.label(text),
                // Replacing what is not text could make two ids one.
                Err(_) => table.label(&hex(bytes)),
            },
        }
    }
}

impl Period {
    /// From pandas' name for it: `D`, `W-SUN`, `Q-DEC`.
    fn of(frequency: &str) -> Option<Self> {
        let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
        let position = |names: &str| Some(names.split(' ').position(|name| name == anchor)? as i64);
        let months_early = || Some(position("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC")? - 11);
        // A multiple such as `2M` is still numbered by its unit.
        Some(match unit.trim_start_matches(|sign: char| sign.is_ascii_digit()) {
            "s" | "S" => Self::Seconds(1),
            "min" | "T" => Self::Seconds(60),
            "h" | "H" => Self::Seconds(3_600),
            "D" => Self::Seconds(86_400),
            "B" => Self::Weekdays,
            "W" => Self::Weeks(position("SUN MON TUE WED THU FRI SAT")? - 10),
            "M" | "ME" => Self::Months(1, 0),
            "Q" | "QE" => Self::Months(3, months_early()?),
            "Y" | "A" | "YE" => Self::Months(12, months_early()?),
            _ => return None,
        })
    }

    fn start(&self, number: i64) -> DateTime {
        let days = |days: i64| after_epoch(days.saturating_mul(86_400));
        // Far beyond any date, and too small to overflow.
        let number = number.clamp(-1 << 40, 1 << 40);
        match *self {
            Self::Seconds(length) => after_epoch(number * length),
            // The epoch was a Thursday, three days after a Monday.
            Self::Weekdays => days(7 * (number + 3).div_euclid(5) + (number + 3).rem_euclid(5) - 3),
            Self::Weeks(first) => days(7 * number + first),
            Self::Months(length, first) => {
                let span = Span::new().try_months(number * length + first);
                span.map_or(DateTime::MAX, |span| date(1970, 1, 1).saturating_add(span).into())
            }
        }
    }
}

fn after_epoch(seconds: i64) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_secs(seconds))
}

/// A whole number keeps every digit, since it may be an id.
fn write_decimal(digits: i128, scale: usize, table: &mut Typed) {
    match 10_i128.checked_pow(scale as u32).filter(|unit| digits % unit == 0) {
        Some(unit) => table.plain(digits / unit),
        None => table.number(format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN)),
    }
}
