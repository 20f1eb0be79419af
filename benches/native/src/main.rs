//! Times one job natively. `benches/compare/contenders.py` describes the input and the output.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::json;
use tiercast_engine::Engine;
use tiercast_spec::{Answer, Notebook, Query, Reply, Request, Stage};

#[derive(Deserialize)]
struct Job {
    notebook: Box<Notebook>,
    data: PathBuf,
    files: BTreeMap<String, PathBuf>,
    stage: Option<Stage>,
    threads: usize,
}

fn main() -> Result<()> {
    let job: Job = serde_json::from_reader(io::stdin()).context("the job cannot be read")?;
    let mut requests = vec![Request::Load { bytes: fs::read(&job.data)? }];
    for (name, path) in job.files {
        requests.push(Request::Attach { name, bytes: fs::read(path)? });
    }
    requests.push(Request::Run { run: 1, notebook: job.notebook, budget: None });

    let start = Instant::now();
    rayon::ThreadPoolBuilder::new().num_threads(job.threads).build_global()?;
    let mut engine = Engine::default();
    let mut replies: Vec<_> = requests.into_iter().flat_map(|request| engine.handle(request)).collect();
    let (mut stage_start, mut cell_end) = (None, None);
    loop {
        let now = Instant::now();
        for reply in replies {
            match reply {
                Reply::Progress { progress, .. } if Some(progress.stage) == job.stage => {
                    stage_start.get_or_insert(now);
                }
                Reply::Cell { cell: 0, .. } => cell_end = Some(now),
                Reply::Problem { problem, .. } => bail!(problem),
                _ => {}
            }
        }
        if !engine.is_busy() {
            break;
        }
        replies = engine.step();
    }
    let answer = engine.handle(Request::Query { id: 0, query: Query::Forecasts { cell: 0 } }).pop();
    let whole = start.elapsed();

    let Some(Reply::Answer { answer: Ok(Answer::Forecasts(table)), .. }) = answer else {
        bail!("the first cell has no forecasts");
    };
    let elapsed = match job.stage {
        None => whole,
        Some(_) => {
            cell_end.context("the cell never ended")? - stage_start.context("the stage never began")?
        }
    };
    let outcome = json!({
        "seconds": elapsed.as_secs_f64(),
        "threads": rayon::current_num_threads(),
        "labels": table.series.iter().map(|series| &series.labels).collect::<Vec<_>>(),
        "values": table.forecasts.first().context("the first cell has no pair")?.values.0,
    });
    println!("{outcome}");
    Ok(())
}
