//! The example files, which `web/examples` holds.

/// A file that the first screen offers.
#[derive(Debug, PartialEq)]
pub struct Example {
    pub file: &'static str,
    pub title: &'static str,
    pub about: &'static str,
    pub credit: &'static str,
}

pub static EXAMPLES: [Example; 2] = [
    Example {
        file: "visitor-nights.csv",
        title: "Australian tourism",
        about: "A tree: visitor nights in 20 zones inside 6 states, by quarter.",
        credit: "Figures: Tourism Research Australia",
    },
    Example {
        file: "prisoners.csv",
        title: "Prison population",
        about: "Crossed keys: state, gender and legal status, by quarter.",
        credit: "Figures: Australian Bureau of Statistics",
    },
];
