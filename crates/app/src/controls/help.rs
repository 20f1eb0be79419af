//! Links from the controls to their sections of the manual. A test in `xtask` follows each address here.

use leptos::prelude::*;

use crate::session::Session;

/// A section of the manual.
#[derive(Clone, Copy)]
pub struct Topic {
    about: &'static str,
    address: &'static str,
}

impl Topic {
    pub const DATA: Self = Self { about: "reading the data", address: "page.html#data" };
    pub const DRIVERS: Self = Self { about: "drivers", address: "page.html#drivers" };
    pub const STRUCTURE: Self = Self { about: "the structure", address: "page.html#structure" };
    pub const MODELS: Self = Self { about: "models", address: "page.html#models" };
    pub const FORECAST: Self = Self { about: "the forecast", address: "page.html#forecast" };
    pub const SCORES: Self = Self { about: "scores", address: "page.html#scores" };
    pub const LOSS: Self = Self { about: "comparing losses", address: "page.html#the-loss-cell" };
    pub const TUNE: Self = Self { about: "tuning", address: "page.html#the-tune-cell" };
    pub const STRESS: Self = Self { about: "stress tests", address: "page.html#the-stress-cell" };
    pub const HOLIDAYS: Self = Self { about: "holidays", address: "holidays.html" };
    pub const RANGES: Self = Self { about: "ranges", address: "intervals.html" };
    pub const ADJUSTMENTS: Self =
        Self { about: "adjustments", address: "page.html#adjustments-and-corrections" };
    pub const SCENARIOS: Self = Self { about: "scenarios", address: "page.html#scenarios-and-money" };
    pub const PLAN: Self = Self { about: "the plan", address: "page.html#the-plan" };
    pub const OVERRIDES: Self = Self { about: "overrides", address: "page.html#overrides" };
    pub const ITEMS: Self =
        Self { about: "new and ending items", address: "planning.html#new-items-and-ends" };
    pub const BUDGET: Self = Self { about: "the budget", address: "planning.html#money-and-a-budget" };
    pub const STOCK: Self = Self { about: "safety stock", address: "planning.html#safety-stock" };
    pub const TRACKING: Self = Self { about: "tracking past plans", address: "tracking.html" };
    pub const SHARING: Self = Self { about: "sharing", address: "sharing.html#links" };
    pub const UPLOAD: Self =
        Self { about: "the file for upload", address: "sharing.html#the-file-for-upload" };
}

/// A small question mark. Like [`manual`], it is absent where there is no site to lead to.
pub fn help(topic: Topic) -> AnyView {
    let title = format!("Help on {}, in a new tab", topic.about);
    let link = |manual: String| view! { <a class="help" href=manual + topic.address target="_blank" title=title></a> };
    Session::current().host().manual().map(link).into_any()
}

/// The way to the manual's first page.
pub fn manual() -> AnyView {
    let link =
        |manual: String| view! { <a class="manual" href=manual + "index.html" target="_blank">"Manual"</a> };
    Session::current().host().manual().map(link).into_any()
}
