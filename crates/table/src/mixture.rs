//! Whether a key's labels are parts of one total, or different kinds of numbers.

use crate::names::{Line, Name};

/// A statement has fewer lines, and among more products any word turns up.
pub(crate) const MAX_LABELS: usize = 200;

/// Labels that must not be added up. Labels go by their positions.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Mixture {
    /// Actuals beside a budget or a forecast.
    Scenarios { actual: Vec<usize> },
    /// Revenue beside costs, profit or rates. It is in doubt if further lines may be revenue too.
    Measures { natural: Vec<usize>, is_in_doubt: bool },
    /// The key's name says so, and no label stands out.
    Unknown,
}

impl Mixture {
    pub fn of<'a>(key: &str, labels: impl Iterator<Item = &'a str>) -> Option<Self> {
        let labels: Vec<_> = labels.take(MAX_LABELS + 1).collect();
        if !(2..=MAX_LABELS).contains(&labels.len()) {
            return None;
        }
        let names: Vec<_> = labels.iter().map(|label| Name::new(label)).collect();
        let is_named = Name::new(key).names_measures();
        scenarios(&names).or_else(|| measures(&names, is_named)).or(is_named.then_some(Self::Unknown))
    }

    /// How many labels are the ones to forecast.
    pub fn n_kept(&self) -> usize {
        match self {
            Self::Scenarios { actual: kept } | Self::Measures { natural: kept, .. } => kept.len(),
            Self::Unknown => 0,
        }
    }
}

fn positions(names: &[Name], test: impl Fn(usize, &Name) -> bool) -> Vec<usize> {
    (0..names.len()).filter(|&idx| test(idx, &names[idx])).collect()
}

fn scenarios(names: &[Name]) -> Option<Mixture> {
    let mut actual = positions(names, |_, name| name.is_actual());
    if actual.is_empty() {
        // Beside "Budget", "Sales" are the actual ones.
        actual = positions(names, |_, name| name.line().is_some() && name.is_only_measure());
    }
    let n_plans = names.iter().filter(|name| name.is_plan()).count();
    let n_versions = actual.len() + names.iter().filter(|name| name.is_plan() || name.is_derived()).count();
    let has_others = n_plans > 0 || n_versions == names.len();
    let are_versions = has_others && actual.len() < n_versions && 2 * n_versions > names.len();
    // "Actual sales" and "Actual costs" are measures as well.
    let is_one_measure = actual.iter().all(|&idx| names[idx].line() == names[actual[0]].line());
    (are_versions && !actual.is_empty() && is_one_measure).then_some(Mixture::Scenarios { actual })
}

fn measures(names: &[Name], is_named: bool) -> Option<Mixture> {
    let lines: Vec<_> = names.iter().map(Name::line).collect();
    let plain = positions(names, |idx, name| lines[idx].is_some() && name.is_only_measure());
    let wanted = [Line::Revenue, Line::Quantity].into_iter().find(|&line| lines.contains(&Some(line)))?;
    let mut kinds: Vec<_> = lines.iter().flatten().collect();
    let n_measures = kinds.len();
    kinds.sort();
    kinds.dedup();
    let has_other = plain.iter().any(|&idx| lines[idx] != Some(wanted));
    let are_many = 2 * n_measures >= names.len() || kinds.len() >= 3 || plain.len() >= 2;
    if !(is_named || (has_other && are_many)) {
        return None;
    }
    let alike = positions(names, |idx, name| lines[idx] == Some(wanted) && !name.is_derived());
    let rank = |idx: &usize| names[*idx].revenue_rank();
    match plain.iter().copied().filter(|&idx| lines[idx] == Some(wanted)).max_by_key(rank) {
        Some(best) => {
            Some(Mixture::Measures { natural: vec![best], is_in_doubt: alike.len() > 1 && rank(&best) <= 0 })
        }
        // Only a line for profit shows that "Sales - export" is revenue, and no department.
        None if wanted == Line::Revenue && !alike.is_empty() && kinds.contains(&&Line::Profit) => {
            Some(Mixture::Measures { natural: alike, is_in_doubt: true })
        }
        None => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The labels that are kept, unless all are.
    fn kept(key: &str, labels: &str) -> Option<String> {
        let labels: Vec<_> = labels.split(',').collect();
        let kept = match Mixture::of(key, labels.iter().copied())? {
            Mixture::Scenarios { actual } => actual,
            Mixture::Measures { natural, .. } => natural,
            Mixture::Unknown => Vec::new(),
        };
        Some(kept.iter().map(|&idx| labels[idx]).collect::<Vec<_>>().join(","))
    }

    #[test]
    fn the_natural_measure_is_found() {
        for (labels, natural) in [
            ("Budget,Ist,Prognose", "Ist"),
            ("实际,预算", "实际"),
            ("Actual,Prior year", "Actual"),
            ("Sales,Sales target,Budget", "Sales"),
            ("Gross sales,Net sales,Cost of sales,Net income", "Net sales"),
            ("Materialaufwand,Miete,Umsatzerlöse,Betriebsergebnis", "Umsatzerlöse"),
            ("Achats,Chiffre d'affaires,Salaires,Résultat net", "Chiffre d'affaires"),
            ("Price,Units", "Units"),
            ("Product sales,Service revenue,Wages,Gross profit", "Product sales,Service revenue"),
        ] {
            assert_eq!(kept("line", labels).as_deref(), Some(natural));
        }
        assert_eq!(kept("Indicator", "Births,Deaths").as_deref(), Some(""));
    }

    #[test]
    fn parts_of_a_total_are_left_alone() {
        for labels in [
            "Sales,Marketing,Tax,Audit",
            "Basic plan,Family plan,Pro plan",
            "Real Madrid,Plan B,Celtic,Ajax,Porto",
            "Sales commission,Travel costs,Rent",
            "Online sales,Shop sales",
            "Price Chopper,Volume Foods,Stock & Co",
        ] {
            assert_eq!(kept("line", labels), None, "{labels}");
        }
    }
}
