//! What models and reconcilers are called on the page.

use std::marker::PhantomData;

use super::ticks::shortened;
use crate::methods::nested::split_outermost;
use crate::trees::Loss;
use crate::{Frequency, Method, MethodInfo, Model, Named, Reconciler, SettingInfo, SettingKind};

const SPACE_LETTERS: usize = 28;

/// The methods of one kind, described once because deriving the descriptions is slow.
#[derive(Debug, Clone, PartialEq)]
pub struct Catalog<M> {
    methods: Vec<MethodInfo>,
    kind: PhantomData<M>,
}

impl<M: Method> Catalog<M> {
    fn new() -> Self {
        Self { methods: M::catalog().to_vec(), kind: PhantomData }
    }

    /// The methods that can be chosen with one click.
    pub fn offered(&self) -> impl Iterator<Item = &MethodInfo> {
        self.methods.iter().filter(|info| !info.settings.iter().any(|setting| setting.required))
    }

    pub fn info(&self, method: &M) -> Option<&MethodInfo> {
        let name = method.name();
        self.methods.iter().find(|info| info.name == name)
    }

    /// Plain words, then the settings that were changed: `Split the total (path: State/Region)`.
    pub fn title(&self, method: &M) -> String {
        title_among(&self.methods, method)
    }

    /// The title of the method that results call `label`.
    pub fn title_of(&self, label: &str) -> String {
        title_of_label::<M>(&self.methods, label)
    }
}

/// The title of the model that results call `label`, whatever the season.
#[doc(hidden)]
pub fn model_title(label: &str) -> String {
    title_of_label::<Model>(Model::catalog(), label)
}

fn title_of_label<M: Method>(methods: &[MethodInfo], label: &str) -> String {
    if let Ok(named) = label.parse::<Named<M>>() {
        return title_among(methods, &named.method);
    }
    // A comma in the name of a file cannot be told from one between settings.
    let known = label.split_once(':').and_then(|(name, settings)| {
        let info = methods.iter().find(|info| info.name == name)?;
        Some(format!("{} ({})", info.plain_title(), settings.replace('=', ": ")))
    });
    known.unwrap_or_else(|| label.to_owned())
}

fn title_among<M: Method>(methods: &[MethodInfo], method: &M) -> String {
    let name = method.name();
    let Some(info) = methods.iter().find(|info| info.name == name) else { return name };
    let (mut name, mut settings) = (info.plain_title().to_owned(), Vec::new());
    for setting in &info.settings {
        match method.setting(&setting.name) {
            // People know a loss by the literature's name, and a model by its loss.
            Some(loss) if setting.name == "loss" && loss != "auto" => {
                name = format!("{name}, {}", named_loss(&loss))
            }
            Some(value) if setting.default.as_ref() != Some(&value) => {
                settings.push(format!("{}: {}", in_sentence(&setting.title), value_title(setting, value)));
            }
            _ => {}
        }
    }
    if settings.is_empty() { name } else { format!("{name} ({})", settings.join(", ")) }
}

/// Only the first word loses its capitals, since a later one that has any is a name.
fn in_sentence(title: &str) -> String {
    let (first, rest) = title.split_at(title.find(' ').unwrap_or(title.len()));
    first.to_lowercase() + rest
}

/// A loss as a heading: `Squared`.
pub fn loss_title(loss: Loss) -> String {
    capitalised(loss.name())
}

/// A loss within a sentence: `squared loss`.
pub fn loss_words(loss: Loss) -> String {
    named_loss(loss.name())
}

fn named_loss(name: &str) -> String {
    let is_surname = name == Loss::Tweedie.name();
    format!("{} loss", if is_surname { capitalised(name) } else { name.to_owned() })
}

fn value_title(setting: &SettingInfo, value: String) -> String {
    match &setting.kind {
        SettingKind::Choice(choices) => {
            let choice = choices.iter().find(|choice| choice.value == value);
            let title = choice.map_or(&value, |choice| &choice.title);
            in_sentence(title.split(" (").next().unwrap_or(title))
        }
        SettingKind::Model | SettingKind::Models | SettingKind::LevelModels => {
            split_outermost(&value, '+').map(inner_title).collect::<Vec<_>>().join(" + ")
        }
        // A search space can run to hundreds of letters.
        SettingKind::Text if setting.name == "space" => shortened(&value, SPACE_LETTERS),
        _ => value,
    }
}

/// A model as it is typed inside another, with any level: `(ets:trend=damped)@total`.
fn inner_title(typed: &str) -> String {
    let mut parts = split_outermost(typed, '@');
    let model = parts.next().unwrap_or_default();
    let title = model_title(model.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(model));
    parts.fold(title, |title, level| format!("{title} for {}", level.trim_matches('`')))
}

#[derive(Debug, Clone, PartialEq)]
pub struct Titles {
    pub models: Catalog<Model>,
    pub reconcilers: Catalog<Reconciler>,
}

impl Titles {
    /// Words seasonal naive by the season, given as a number of periods, where that is known.
    pub fn new(season: Option<(Frequency, usize)>) -> Self {
        let mut models = Catalog::new();
        let snaive = Model::Snaive {}.name();
        if let Some(span) = season.and_then(|(frequency, periods)| span_name(frequency, periods))
            && let Some(info) = models.methods.iter_mut().find(|info| info.name == snaive)
        {
            let words = if span == "day" { "the day before".to_owned() } else { format!("last {span}") };
            info.title = info.title.replace("last season", &words);
        }
        Self { models, reconcilers: Catalog::new() }
    }
}

/// The calendar's name for so many periods: 12 months are a `year`.
pub fn span_name(frequency: Frequency, periods: usize) -> Option<&'static str> {
    frequency.season_name(periods)
}

/// The text with its first letter in capitals.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_are_plain_and_show_what_was_changed() {
        let titles = Titles::new(None);
        assert_eq!(titles.reconcilers.title_of("mint-shrink"), "Blend all levels");
        assert_eq!(titles.reconcilers.title_of("top-down:path=A/B"), "Split the total (path: A/B)");
        assert_eq!(titles.models.title_of("ets:trend=damped"), "Exponential smoothing (trend: flattening)");
        assert_eq!(titles.models.title_of("trees"), "Boosted trees, hierarchical loss");
        assert_eq!(
            titles.models.title_of("trees:loss=tweedie,rounds=9"),
            "Boosted trees, Tweedie loss (trees: 9)"
        );
        assert!(titles.models.offered().all(|info| Model::build(&info.name, &[]).is_ok()));
    }

    #[test]
    fn no_title_is_written_as_a_flag_is() {
        for (label, title) in [
            ("base:file=plan, final (2).csv", "Your own forecasts (file: plan, final (2).csv)"),
            (
                "by-level:levels=(ets:trend=damped)@total",
                "Exponential smoothing (trend: flattening) for total",
            ),
            ("combination:models=mean+ets", "(models: Average so far + Exponential smoothing)"),
            (
                "h-pro:space=rate=0.02..0.2;leaves=8|16|32;loss=squared|hierarchical",
                "rate=0.02..0.2…|hierarchical)",
            ),
        ] {
            assert!(model_title(label).contains(title), "{}", model_title(label));
        }
    }

    #[test]
    fn seasonal_naive_is_worded_by_the_season() {
        let title = |frequency, periods| Titles::new(Some((frequency, periods))).models.title_of("snaive");
        assert_eq!(title(Frequency::Month, 12), "Same as last year");
        assert_eq!(title(Frequency::Day, 7), "Same as last week");
        assert_eq!(title(Frequency::Month, 5), "Same as last season");
    }
}
