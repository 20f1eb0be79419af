//! What becomes of files that are dropped, picked or pasted.

use tiercast_spec::FileRole;

use super::edits::Purpose;

/// What one file is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Data,
    Further(Purpose),
    Unused,
}

impl Use {
    pub fn is_for_plan(self) -> bool {
        use Purpose::{Budget, Corrections, LeadTimes, NewItems, Overrides, PastPlan};
        matches!(self, Self::Further(Corrections | Overrides | NewItems | Budget | LeadTimes | PastPlan))
    }
}

impl From<FileRole> for Use {
    fn from(role: FileRole) -> Self {
        match role {
            FileRole::Data | FileRole::NewerData => Self::Data,
            FileRole::MoreRows => Self::Further(Purpose::Rows),
            FileRole::Lookup => Self::Further(Purpose::Lookup),
            FileRole::Hierarchy => Self::Further(Purpose::Hierarchy),
            FileRole::Covariates => Self::Further(Purpose::Covariates),
            FileRole::Corrections => Self::Further(Purpose::Corrections),
            FileRole::Overrides => Self::Further(Purpose::Overrides),
            FileRole::NewItems => Self::Further(Purpose::NewItems),
            FileRole::Budget => Self::Further(Purpose::Budget),
            FileRole::LeadTimes => Self::Further(Purpose::LeadTimes),
            FileRole::PastPlan => Self::Further(Purpose::PastPlan),
            _ => Self::Unused,
        }
    }
}

/// The uses of files that come while data is open, or nothing if they start a notebook of their own.
///
/// `target` is what the cell that they were dropped on takes files for.
pub fn beside_data(roles: &[FileRole], target: Option<Purpose>) -> Option<Vec<Use>> {
    let use_of = |role: &FileRole| match (Use::from(*role), target) {
        (found @ Use::Data, _) | (found, None) => found,
        // Forecasts have the data's columns and later dates too.
        (_, Some(Purpose::Forecasts)) => Use::Further(Purpose::Forecasts),
        (found @ Use::Further(Purpose::Rows), _) => found,
        // What is spent on advertising has a budget too.
        (Use::Further(Purpose::Budget), Some(Purpose::Covariates)) => Use::Further(Purpose::Covariates),
        (found @ Use::Further(_), Some(Purpose::Covariates)) | (found, Some(Purpose::Rows)) => found,
        (_, Some(purpose)) => Use::Further(purpose),
    };
    let uses: Vec<_> = roles.iter().map(use_of).collect();
    let has_rows = uses.iter().any(|it| matches!(it, Use::Data | Use::Further(Purpose::Rows)));
    // Any table with dates could be covariates, so only the Data cell takes it for that.
    let may_be_data = uses.iter().any(|it| matches!(it, Use::Unused | Use::Further(Purpose::Covariates)));
    (target.is_some() || has_rows || !may_be_data).then_some(uses)
}

/// The uses of files that start a notebook. If none can be read, the first is opened, which says why.
pub fn afresh(roles: &[FileRole]) -> Vec<Use> {
    let mut uses: Vec<_> = roles.iter().copied().map(Use::from).collect();
    if !uses.contains(&Use::Data) {
        uses.iter_mut().take(1).for_each(|first| *first = Use::Data);
    }
    uses
}

/// A sentence for each use. `replaced` names the data that gives way, if its choices are kept.
pub fn describe(files: &[(String, Use)], replaced: Option<&str>) -> String {
    let sentence = |wanted: Use| {
        let names: Vec<_> =
            files.iter().filter(|file| file.1 == wanted).map(|file| file.0.as_str()).collect();
        let names = tiercast_spec::words::quoted_list(Some(names).filter(|names| !names.is_empty())?);
        Some(match (wanted, replaced) {
            (Use::Data, Some(old)) => {
                format!("Took {names} for a newer version of \"{old}\", and kept every choice.")
            }
            (Use::Data, None) => format!("Took the data from {names}."),
            (Use::Further(Purpose::Rows), _) => format!("Added the rows of {names}."),
            (Use::Further(Purpose::Lookup), _) => format!("Looked ids up in {names}."),
            (Use::Further(Purpose::Hierarchy), _) => format!("Took the hierarchy from {names}."),
            (Use::Further(Purpose::Covariates), _) => format!("Joined {names} as drivers."),
            (Use::Further(Purpose::Forecasts), _) => format!("Took your own forecasts from {names}."),
            (Use::Further(Purpose::Corrections), _) => format!("The file of corrections is now {names}."),
            (Use::Further(Purpose::Overrides), _) => format!("The file of overrides is now {names}."),
            (Use::Further(Purpose::NewItems), _) => format!("The file of new items is now {names}."),
            (Use::Further(Purpose::Budget), _) => format!("The budget is now {names}."),
            (Use::Further(Purpose::LeadTimes), _) => format!("The file of lead times is now {names}."),
            (Use::Further(Purpose::PastPlan), _) => format!("Took {names} for a past plan."),
            (Use::Unused, _) => format!("Did not use {names}, in which nothing matches the data."),
        })
    };
    let mut uses: Vec<_> = files.iter().map(|file| file.1).collect();
    uses.sort();
    uses.dedup();
    uses.into_iter().filter_map(sentence).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use FileRole::{Covariates, Lookup, MoreRows, NewerData, Unrelated};

    use super::*;

    #[test]
    fn next_months_file_is_the_data_wherever_it_is_dropped() {
        for target in [None, Some(Purpose::Covariates), Some(Purpose::Hierarchy), Some(Purpose::Forecasts)] {
            assert_eq!(beside_data(&[NewerData], target), Some(vec![Use::Data]));
            let purpose = target.filter(|it| *it == Purpose::Forecasts).unwrap_or(Purpose::Rows);
            assert_eq!(beside_data(&[MoreRows], target), Some(vec![Use::Further(purpose)]));
        }
    }

    #[test]
    fn other_data_starts_afresh_unless_a_cell_or_its_company_says_otherwise() {
        for roles in [&[Covariates][..], &[Unrelated], &[Unrelated, Lookup]] {
            assert_eq!(beside_data(roles, None), None);
        }
        let covariates = Use::Further(Purpose::Covariates);
        assert_eq!(beside_data(&[Unrelated], Some(Purpose::Covariates)), Some(vec![covariates]));
        assert_eq!(beside_data(&[Covariates, NewerData], None), Some(vec![covariates, Use::Data]));
        assert_eq!(beside_data(&[Lookup], None), Some(vec![Use::Further(Purpose::Lookup)]));
        assert_eq!(afresh(&[Unrelated, Unrelated]), [Use::Data, Use::Unused]);
    }

    #[test]
    fn every_file_is_accounted_for() {
        let rows = Use::Further(Purpose::Rows);
        let files = [("c", Use::Unused), ("b", rows), ("a", Use::Data), ("d", rows)]
            .map(|(name, it)| (name.into(), it));
        assert_eq!(
            describe(&files, None).replace('"', ""),
            "Took the data from a. Added the rows of b and d. Did not use c, in which nothing matches the data."
        );
    }
}
