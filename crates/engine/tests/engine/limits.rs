//! The engine keeps within the memory that its caller says it has.

use tiercast_engine::Engine;
use tiercast_spec::{Diagnostic, Limits, Reply, Request};

use crate::support::{notebook, run, sales};

fn refusal(limits: Limits) -> Option<Diagnostic> {
    let mut engine = Engine::within(limits);
    engine.handle(Request::Load { bytes: sales(2, 48) });
    run(&mut engine, notebook(r#""models": [{"name": "snaive"}],"#, "ols")).into_iter().find_map(|reply| {
        match reply {
            Reply::Problem { problem, .. } => Some(problem),
            _ => None,
        }
    })
}

#[test]
fn a_run_that_fits_a_whole_tab_is_refused_in_a_smaller_one() {
    assert_eq!(refusal(Limits::default()), None);
    assert_eq!(refusal(Limits::of_tab(1 << 32)), None);
    let problem = refusal(Limits::of_tab(1 << 15)).unwrap();
    assert!(problem.to_string().contains("outside the browser"), "{problem}");
}
