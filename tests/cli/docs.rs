//! The docs are true: their commands run as written, their excerpts are the code's, and their links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, STORES};

/// A fenced block, which opens with its language and then any file that it stands for.
struct Block {
    language: String,
    file: Option<String>,
    text: String,
}

struct Page {
    path: PathBuf,
    /// All that lies outside the blocks.
    prose: String,
    blocks: Vec<Block>,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let content = format!("\n{}", read(&path));
        let parts: Vec<_> = content.split("\n```").collect();
        let block = |part: &&str| {
            let (opening, text) = part.split_once('\n').unwrap();
            let mut words = opening.split_whitespace().map(str::to_owned);
            Block {
                language: words.next().unwrap_or_default(),
                file: words.next(),
                text: format!("{text}\n"),
            }
        };
        let prose = parts.iter().step_by(2).copied().collect();
        Self { path, prose, blocks: parts.iter().skip(1).step_by(2).map(block).collect() }
    }

    /// The anchors that GitHub gives the headings.
    fn anchors(&self) -> Vec<String> {
        let anchor = |heading: &str| {
            let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            title.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
        };
        self.prose.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path())
}

fn pages() -> Vec<Page> {
    let docs = files_in("docs").filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    docs.chain([root().join("README.md")]).map(Page::read).collect()
}

/// A line's words as a shell parts them, up to any comment. The docs use single quotes only.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut is_quoted) = (vec![String::new()], false);
    for letter in line.chars() {
        match letter {
            '\'' => is_quoted = !is_quoted,
            '#' if !is_quoted => break,
            ' ' if !is_quoted => words.push(String::new()),
            _ => {
                assert!(
                    is_quoted || !"\"\\;|&*()<$`".contains(letter),
                    "a shell would act on {letter} in: {line}"
                );
                words.last_mut().unwrap().push(letter);
            }
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn date(month: usize) -> String {
    format!("{}-{:02}-01", 2020 + month / 12, 1 + month % 12)
}

fn sold(store: usize, month: usize) -> usize {
    70 + 30 * store + month + 2 * (month % 12) + (month * month * (store + 3) + store) % 13
}

/// The files that the docs take for granted, around five years of monthly sales.
fn given_files() -> Vec<(&'static str, String)> {
    let by_store = |header: &str, months, value: &dyn Fn(usize, usize) -> usize| {
        let rows = |(store, labels)| {
            (0..months).map(move |month| format!("{},{labels},{}\n", date(month), value(store, month)))
        };
        format!("{header}\n{}", STORES.iter().enumerate().flat_map(rows).collect::<String>())
    };
    let sales = by_store("date,region,store,sales", 60, &sold);
    let prices = by_store("date,region,store,price", 72, &|store, month| 5 + (store + month) % 3);

    let sums = [(",", 0..4), ("North,", 0..2), ("South,", 2..4)];
    let series = sums.into_iter().chain((0..4).map(|store| (STORES[store], store..store + 1)));
    let mut base = "region,store,date,forecast\n".to_owned();
    let mut backtest = "region,store,date,forecast,cutoff\n".to_owned();
    for (labels, stores) in series {
        for month in 12..72 {
            let last_year: usize = stores.clone().map(|store| sold(store, month - 12)).sum();
            let row = format!("{labels},{},{}", date(month), last_year + 12);
            base += &format!("{row}\n");
            match month {
                ..24 => backtest += &format!("{row},\n"),
                24..60 => backtest += &format!("{row},{}\n", date(month / 12 * 12 - 1)),
                _ => {}
            }
        }
    }

    let folder = Folder::with_sales(&sales);
    let by_id = |table| folder.succeed(&format!("forecast sales.csv --model ets --table {table}")).stdout;
    vec![
        ("y.csv", by_id("id-history")),
        ("s.csv", by_id("id-matrix")),
        ("y_hat.csv", by_id("id-forecasts").replacen("ets/auto", "AutoETS", 1)),
        ("events.csv", "date,event\n2021-03-01,Fair\n2023-07-01,Fair\n2025-05-01,Fair\n".to_owned()),
        ("sales.csv", sales),
        ("prices.csv", prices),
        ("base.csv", base),
        ("backtest.csv", backtest),
    ]
}

/// A scratch folder that stands for the repository's, with the given files added.
fn scratch(given: &[(&str, String)]) -> Folder {
    let folder = Folder::with_sales("");
    given.iter().for_each(|(name, content)| folder.write(name, content));
    crate::small_chronos::write(&folder.path.join("chronos-2"));
    for inner in ["web/examples", "web/static"] {
        fs::create_dir_all(folder.path.join(inner)).unwrap();
    }
    for example in files_in("web/examples") {
        fs::copy(&example, folder.path.join(example.strip_prefix(root()).unwrap())).unwrap();
    }
    folder
}

#[test]
fn every_command_runs_as_written() {
    let (given, mut n_run, mut failures) = (given_files(), 0, Vec::new());
    for page in pages() {
        let folder = scratch(&given);
        for block in &page.blocks {
            if let ("csv", Some(name)) = (block.language.as_str(), &block.file) {
                folder.write(name, &block.text);
            }
            for line in block.text.lines().filter(|line| line.starts_with("tiercast ")) {
                let words = words(line);
                let words: Vec<_> = words.iter().map(String::as_str).collect();
                let (arguments, target) = match &words[1..] {
                    [arguments @ .., ">", target] => (arguments, Some(target)),
                    arguments => (arguments, None),
                };
                let output = folder.run_with(arguments);
                target.into_iter().for_each(|name| folder.write(name, &output.stdout));
                if output.code != Some(0) {
                    failures.push(format!("{}: {line}\n{}", page.path.display(), output.stderr));
                }
                n_run += 1;
            }
        }
        if page.path.ends_with("for-planners.md") {
            assert!(folder.read("january-plan.csv").lines().next().unwrap().contains("baseline"));
            assert!(folder.path.join("results/workbook.xlsx").is_file());
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(n_run > 30, "only {n_run} commands were found");
}

#[test]
fn every_excerpt_is_in_its_file() {
    let blocks = pages().into_iter().flat_map(|page| page.blocks);
    let excerpts: Vec<_> = blocks.filter(|block| block.language == "rust").collect();
    assert!(!excerpts.is_empty());
    for Block { file, text, .. } in excerpts {
        let file = file.expect("a block of Rust names the file that it is from");
        let code = read(&root().join(&file));
        let mut code = code.lines();
        for line in text.lines().filter(|line| !line.contains("// …")) {
            assert!(code.any(|own| own == line), "{file} lacks, or has moved: {line}");
        }
    }
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_linked() {
    let (pages, mut reached, mut broken) = (pages(), Vec::new(), Vec::new());
    for page in &pages {
        let links = page.prose.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let has_anchor = || Page::read(path.clone()).anchors().iter().any(|own| own == anchor);
            if !(path.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.path.display()));
            }
            reached.extend((path != page.path).then_some(path));
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    for Page { path, .. } in &pages {
        assert!(path.ends_with("README.md") || reached.contains(path), "nothing links to {}", path.display());
    }
}
