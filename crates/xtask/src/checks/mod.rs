//! Every lint and test, or those that a change needs.

mod browser;
mod changes;
mod lints;
mod native;
mod packages;
mod plan;
mod report;

use std::thread;

use anyhow::Result;
use clap::Args;

use self::browser::Playwright;
use self::plan::{Kind, Plan};
use self::report::Report;
use crate::build::{self, Quality};
use crate::setup::node::{self, Packages};
use crate::shell::say;
use crate::workspace::{self, Crate};
use crate::{files, package};

/// Which checks to run.
#[derive(Args)]
pub struct TestOptions {
    /// Run only this part
    part: Option<Kind>,
    /// Run the browser tests on a quick build
    #[arg(long)]
    quick: bool,
    /// Arguments for Playwright, such as a file's name or `--grep WORDS`
    #[arg(last = true)]
    playwright: Vec<String>,
}

/// Which changes to check.
#[derive(Args)]
pub struct CheckOptions {
    /// Check what has changed since the current branch left this branch or commit
    #[arg(long, value_name = "COMMIT", default_value = "main")]
    since: String,
    /// List the checks, and run none
    #[arg(long)]
    list: bool,
}

/// Runs every check, or one part.
pub fn test(options: TestOptions) -> Result<()> {
    let crates = workspace::crates()?;
    let mut plan = Plan::whole(options.part, &crates);
    plan.browser = plan.browser.and(Some(options.playwright));
    run(&plan, &crates, Quality::quick_if(options.quick))
}

/// Runs the checks that the changed files need, with a quick build for any in a browser.
pub fn check(options: &CheckOptions) -> Result<()> {
    let crates = workspace::crates()?;
    let paths = changes::since(&options.since, &files::root())?;
    if paths.is_empty() {
        say(format!("Nothing has changed since {}. Name an earlier commit with --since", options.since));
        return Ok(());
    }
    let plan = Plan::for_changes(&paths, &crates);
    say(format!("The changes since {} need these checks", options.since));
    println!("{}", plan.describe().join("\n"));
    if options.list { Ok(()) } else { run(&plan, &crates, Quality::Quick) }
}

/// Installing, linking and linting each leave cores idle, so the checks run side by side.
fn run(plan: &Plan, crates: &[Crate], quality: Quality) -> Result<()> {
    let report = Report::start();
    let needs_browser = plan.browser.is_some();
    if needs_browser {
        // First, since adding the test tools later would take the build's own away for a moment.
        node::install(Packages::All)?;
    }
    let (mut site, mut playwright, mut programs) = (None, None, None);
    thread::scope(|scope| {
        scope.spawn(|| {
            if needs_browser {
                site = report.check("The site's build", || build::site(&[], quality));
            }
            if plan.lints_wasm {
                lints::wasm(quality, &report);
            }
        });
        scope.spawn(|| {
            if needs_browser || plan.tests_docs || !plan.crates.is_empty() {
                programs = report.check("The native build", native::build);
            }
            if let Some(programs) = &programs {
                native::test(plan, crates, programs, &report);
            }
            if plan.lints_rust {
                lints::rust(&report);
            }
        });
        if needs_browser {
            playwright = report.check("The browsers", Playwright::install);
        }
        if plan.tests_package() {
            report.check("Python's libraries", package::test_environment);
        }
        if plan.lints_scripts {
            lints::scripts(&report);
        }
        if plan.lints_python {
            lints::python(&report);
        }
        if plan.packages {
            packages::check(crates, &report)?;
        }
        anyhow::Ok(())
    })?;
    // These run alone, because the page gives up on threads that are slow to start.
    if let (Some(arguments), Some(()), Some(playwright), Some(programs)) =
        (&plan.browser, site, playwright, programs)
    {
        report.check("Browser tests", || playwright.test(arguments, &programs.command));
    }
    report.conclude()
}
