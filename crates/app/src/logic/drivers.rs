//! Drivers and elasticities, as people read and type them.

use tiercast_spec::words::counted;
use tiercast_spec::{Country, Driver, Elasticity};

use super::figures::fixed;
use super::typing::{read_signed, signed};

/// The folded line: `3 drivers: +44.0k`. `n_used` counts the covariates in use, which a model may leave aside.
pub fn folded(drivers: &[Driver], n_used: usize) -> String {
    let on_total: f64 = drivers.iter().map(|driver| driver.on_total).sum();
    match (drivers.len(), n_used) {
        (0, 0) => "Drivers".to_owned(),
        (0, _) => counted(n_used, "driver", "drivers"),
        (count, _) if on_total == 0.0 => format!("{}: no effect", counted(count, "driver", "drivers")),
        (count, _) => format!("{}: {}", counted(count, "driver", "drivers"), signed(on_total)),
    }
}

pub fn on_total(driver: &Driver) -> String {
    if driver.on_total == 0.0 {
        return "No effect on the total".to_owned();
    }
    format!("{} on the total", signed(driver.on_total))
}

/// The user's own elasticity in full, or else the estimate.
pub fn elasticity_text(chosen: Option<Elasticity>, estimate: Option<f64>) -> String {
    match chosen {
        Some(Elasticity::Value(value)) => value.to_string().replace('-', "−"),
        _ => estimate.map(|value| fixed(value, 2)).unwrap_or_default(),
    }
}

/// An empty box gives the estimate back.
pub fn read_elasticity(typed: &str) -> Result<Option<Elasticity>, String> {
    if typed.is_empty() {
        return Ok(None);
    }
    let value = read_signed(typed).ok_or("Give a number such as -1.5, or nothing for the estimate.")?;
    Ok(Some(Elasticity::Value(value)))
}

/// `Germany`, or `Bayern, Germany`. A code that is not known stands for itself.
pub fn place_name(countries: &[Country], code: &str) -> String {
    let is_it = |place: &&Country| place.code.eq_ignore_ascii_case(code);
    let part = |country: &Country| {
        Some(format!("{}, {}", country.subdivisions.iter().find(is_it)?.name, country.name))
    };
    let whole = countries.iter().find(is_it).map(|country| country.name.clone());
    whole.or_else(|| countries.iter().find_map(part)).unwrap_or_else(|| code.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folded_line_sums_the_effects_or_says_that_there_is_none() {
        let driver = |on_total| {
            let mut driver = Driver::default();
            driver.on_total = on_total;
            driver
        };
        assert_eq!(folded(&[driver(5000.0), driver(-6200.0)], 2), "2 drivers: −1.2k");
        assert_eq!(folded(&[driver(0.0)], 1), "1 driver: no effect");
        assert_eq!([folded(&[], 0), folded(&[], 1)], ["Drivers", "1 driver"]);
    }

    #[test]
    fn an_elasticity_is_read_back_as_it_is_shown() {
        let chosen = Some(Elasticity::Value(-1.375));
        assert_eq!(read_elasticity(&elasticity_text(chosen, Some(-2.0))), Ok(chosen));
        assert_eq!(elasticity_text(Some(Elasticity::Free), Some(0.456)), "0.46");
        assert_eq!(read_elasticity(""), Ok(None));
        assert!(read_elasticity("-1,5").is_err());
    }
}
