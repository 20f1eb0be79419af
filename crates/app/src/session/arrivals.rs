//! Finding out what the user's files are for.

use leptos::prelude::*;
use tiercast_spec::{Answer, Diagnostic, FileRole, Query};
use web_sys::FileList;

use super::cycles::Closed;
use super::stores::files::Recognised;
use super::stores::queries::Delivery;
use super::{Session, Source};
use crate::browser::host::is_so;
use crate::logic::arrivals::{self, Use};
use crate::logic::edits::{Purpose, is_planned};
use crate::logic::problems;

const SMALL_FILE_BYTES: f64 = 100e3;
const PASTED: &str = "Pasted cells";

impl Session {
    /// Takes files that were dropped, picked or pasted. `target` is what the cell under them takes files for.
    pub fn take_files(self, picked: &FileList, target: Option<Purpose>) {
        self.receive(picked, async move |sources, is_current| {
            self.sort_out(sources, target, is_current).await
        });
    }

    /// Takes cells that were copied from a spreadsheet.
    pub fn paste(self, text: String) {
        self.files.in_turn(async move |is_current| {
            let outcome = self.use_pasted(&text, is_current).await;
            if let Some(problem) = outcome.err().filter(|_| is_current()) {
                self.notices.refuse(problem);
            }
        });
    }

    async fn use_pasted(self, text: &str, is_current: &dyn Fn() -> bool) -> Result<(), Diagnostic> {
        problems::check_paste(text)?;
        let source = Source::pasted(text, &self.name_for(text).await?)?;
        if self.use_beside_data(std::slice::from_ref(&source), None, is_current).await? {
            return Ok(());
        }
        if self.may_leave(is_current).await {
            let replaced = self.files.data.get_untracked().map(|data| (data, self.choices()));
            // With no other paste left, it needs no number.
            self.open(Source::pasted(text, PASTED)?, Vec::new());
            self.files.replaced.set(replaced);
        }
        Ok(())
    }

    /// A file replaces one of its name, so a paste shares its name only with an earlier paste of the same text.
    async fn name_for(self, text: &str) -> Result<String, Diagnostic> {
        let mut files = self.files.further.get_untracked();
        files.extend(self.files.data.get_untracked());
        let (mut name, mut number) = (PASTED.to_owned(), 1);
        while let Some(file) = files.iter().find(|file| file.name() == name) {
            if file.0.size() == text.len() as f64 && file.bytes().await?.to_vec() == text.as_bytes() {
                break;
            }
            number += 1;
            name = format!("{PASTED} {number}");
        }
        Ok(name)
    }

    async fn sort_out(self, sources: Vec<Source>, target: Option<Purpose>, is_current: &dyn Fn() -> bool) {
        let files = sources.iter().map(|source| source.0.clone()).collect();
        if is_so(self.host().open_notebook_among(files)).await || !is_current() {
            return;
        }
        let outcome = self.use_files(sources, target, is_current).await;
        if let Some(problem) = outcome.err().filter(|_| is_current()) {
            self.notices.refuse(problem);
        }
    }

    async fn use_files(
        self,
        sources: Vec<Source>,
        target: Option<Purpose>,
        is_current: &dyn Fn() -> bool,
    ) -> Result<(), Diagnostic> {
        if self.use_beside_data(&sources, target, is_current).await? {
            return Ok(());
        }
        let roles =
            if sources.len() > 1 { self.roles_of(&sources, false).await? } else { vec![FileRole::Data] };
        let mut files: Vec<_> = sources.into_iter().zip(arrivals::afresh(&roles)).collect();
        if let Some(data) = files.iter().position(|file| file.1 == Use::Data)
            && self.may_leave(is_current).await
        {
            self.open(files.remove(data).0, files);
        }
        Ok(())
    }

    /// Gives the files to the open notebook if they belong with it. False if they have yet to be dealt with.
    async fn use_beside_data(
        self,
        sources: &[Source],
        target: Option<Purpose>,
        is_current: &dyn Fn() -> bool,
    ) -> Result<bool, Diagnostic> {
        // Until the data has all its files, nothing can be compared with it.
        if let Some(files) = sources.iter().map(|source| self.awaited(source)).collect() {
            self.add_files(files);
            return Ok(true);
        }
        // Whoever drops a file on an example mostly means to leave it, so only a plan's small files are looked for.
        let is_browsing =
            target.is_none() && self.is_example() && !is_planned(&self.notebook().read_untracked());
        let may_be_plans = sources.iter().all(|source| source.0.size() < SMALL_FILE_BYTES);
        if !self.can_compare(target) || (is_browsing && !may_be_plans) {
            return Ok(false);
        }
        // Comparing the files ends the run, so the plan is asked for first.
        let is_planning = target == Some(Purpose::Rows) || is_planned(&self.notebook().read_untracked());
        let unclosed = if is_planning { self.unclosed_plan().await } else { None };
        let roles = self.roles_of(sources, true).await?;
        if !is_current() {
            return Ok(true);
        }
        let known: Vec<_> =
            sources.iter().zip(&roles).map(|(source, role)| self.use_by_name(source, *role)).collect();
        let uses = match arrivals::beside_data(&roles, target) {
            Some(found) => {
                Some(known.iter().zip(found).map(|(known, found)| known.unwrap_or(found)).collect())
            }
            None => known.into_iter().collect::<Option<Vec<_>>>(),
        };
        let Some(uses) = uses.filter(|uses| !is_browsing || uses.iter().all(|it| it.is_for_plan())) else {
            return Ok(false);
        };
        self.use_beside(sources.iter().cloned().zip(uses).collect(), unclosed);
        Ok(true)
    }

    /// The file with its use, if the open notebook names it and has not been given it.
    fn awaited(self, source: &Source) -> Option<(Source, Use)> {
        let name = source.name();
        let purpose = Purpose::of(&self.notebook().read_untracked(), &name)?;
        let is_given = self.files.further.read_untracked().iter().any(|other| other.name() == name);
        (self.files.data.read_untracked().is_some() && !is_given)
            .then(|| (source.clone(), Use::Further(purpose)))
    }

    fn is_example(self) -> bool {
        self.files.data.get_untracked().is_some_and(|data| self.host().credit_of(&data.0).is_some())
    }

    /// Whether there is data that a file could belong to.
    fn can_compare(self, target: Option<Purpose>) -> bool {
        // A file that comes before the last one's first forecast, and before any choice, corrects a slip.
        let is_first_run = untrack(|| self.run.is_working()) && !self.run.is_proven.get_value();
        let is_slip = is_first_run && self.own_choices().is_none();
        let is_kept = target.is_some() || !is_slip;
        self.engine.has_data() && untrack(|| self.can_attach()) && is_kept
    }

    /// A file takes the place of a further one of its name, or of the data if it has those columns too.
    fn use_by_name(self, source: &Source, role: FileRole) -> Option<Use> {
        let name = source.name();
        let is_data = role == FileRole::MoreRows && name == untrack(|| self.files.name());
        let further = Purpose::of(&self.notebook().read_untracked(), &name).map(Use::Further);
        further.or(is_data.then_some(Use::Data))
    }

    fn use_beside(self, mut files: Vec<(Source, Use)>, unclosed: Option<Closed>) {
        let is_newer = |file: &(Source, Use)| file.1 == Use::Data;
        let old = untrack(|| self.files.name());
        let alone = match &files[..] {
            [(source, Use::Data | Use::Further(Purpose::Rows))] => Some(source.clone()),
            // Other data may happen to have a column called "change" or "budget".
            [(source, used)] if used.is_for_plan() => Some(source.clone()),
            _ => None,
        };
        let mut recognised = Recognised::of(&files, Some(&old), alone);
        let has_rows = files.iter().any(|file| matches!(file.1, Use::Data | Use::Further(Purpose::Rows)));
        if let Some(closed) = unclosed.filter(|_| has_rows) {
            recognised.words = format!("{} {}", recognised.words, closed.words());
            self.keep(closed);
        }
        match files.iter().position(is_newer) {
            Some(newer) => self.replace_file(files.remove(newer).0, files, Some(recognised)),
            None => {
                self.add_files(files);
                self.files.recognised.set(Some(recognised));
            }
        }
    }

    /// Asks the engine, which holds the files only for as long as that takes.
    async fn roles_of(self, sources: &[Source], beside_data: bool) -> Result<Vec<FileRole>, Diagnostic> {
        let failure =
            || Diagnostic::new("The files could not be compared.", "Close other tabs, and try again.");
        let mut contents = Vec::new();
        for source in sources {
            contents.push(source.bytes().await?);
        }
        if !self.engine.is_connected() {
            self.connect();
        }
        let files: Vec<_> = sources.iter().map(Source::name).collect();
        let lent = files.iter().zip(contents).try_for_each(|(name, bytes)| self.engine.lend(name, &bytes));
        let answer = self.answer_to(Query::Roles { files: files.clone(), beside_data });
        files.iter().for_each(|name| self.engine.take_back(name));
        let answer = answer.await;
        // The engine has dropped its run, and any further file of the same name.
        self.resume();
        match (lent, answer.transpose()?) {
            (Ok(()), Some(Delivery::Answer(Answer::Roles(roles)))) => Ok(roles),
            _ => Err(failure()),
        }
    }
}
