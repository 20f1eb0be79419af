//! Text cells as HTML that runs nothing and fetches nothing.

use std::ops::Range;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};
use pulldown_cmark::{Alignment, CowStr, Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

/// The parser recurses on nested groups, so a formula's length bounds its use of the stack.
const LONGEST_FORMULA: usize = 2000;
const DEEPEST_FORMULA: usize = 30;

/// Markdown with LaTeX formulas, as HTML with MathML.
///
/// HTML in the text is shown as typed, a picture becomes its description, and a link must lead to the web or
/// to an e-mail address. Headings start at the third level, under those of the page and of the cell.
pub fn markdown(text: &str) -> String {
    let options = Options::ENABLE_MATH | Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    let converter = LatexToMathML::new(MathCoreConfig::default()).ok();
    let text = with_money_escaped(text, options);
    let mut are_links_kept = Vec::new();
    let events = Parser::new_ext(&text, options).filter_map(|event| {
        Some(match event {
            Event::Html(typed) | Event::InlineHtml(typed) => Event::Text(typed),
            Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
            Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => return None,
            Event::Start(Tag::Link { ref dest_url, .. }) => {
                let is_kept =
                    ["https://", "http://", "mailto:"].iter().any(|start| dest_url.starts_with(start));
                are_links_kept.push(is_kept);
                is_kept.then_some(event)?
            }
            Event::End(TagEnd::Link) => are_links_kept.pop()?.then_some(event)?,
            Event::Start(Tag::Heading { level, .. }) => {
                Event::Start(Tag::Heading { level: lowered(level), id: None, classes: vec![], attrs: vec![] })
            }
            Event::End(TagEnd::Heading(level)) => Event::End(TagEnd::Heading(lowered(level))),
            Event::Start(Tag::Table(columns)) => {
                Event::Start(Tag::Table(vec![Alignment::None; columns.len()]))
            }
            Event::InlineMath(latex) => formula(converter.as_ref(), &latex, MathDisplay::Inline),
            Event::DisplayMath(latex) => formula(converter.as_ref(), &latex, MathDisplay::Block),
            _ => event,
        })
    });
    let mut out = String::new();
    html::push_html(&mut out, events);
    out
}

/// Escapes each dollar sign that would make a formula of money, so that the Markdown between two amounts still counts.
fn with_money_escaped(text: &str, options: Options) -> String {
    let mut text = text.to_owned();
    // The sign that ended one may then start another.
    loop {
        let events = Parser::new_ext(&text, options).into_offset_iter();
        let formulas = events.filter(|(event, _)| matches!(event, Event::InlineMath(_)));
        let starts: Vec<_> =
            formulas.filter(|(_, span)| is_money(&text, span)).map(|(_, span)| span.start).collect();
        if starts.is_empty() {
            return text;
        }
        starts.into_iter().rev().for_each(|start| text.insert(start, '\\'));
    }
}

/// Whether the two signs of a would-be formula are those of money. Each rule has its example.
fn is_money(text: &str, span: &Range<usize>) -> bool {
    const DOLLARS: [&str; 12] = ["US", "A", "AU", "C", "CA", "NZ", "HK", "S", "SG", "MX", "NT", "R"];
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (before, inside, after) =
        (&text[..span.start], text[span.clone()].trim_matches('$'), &text[span.end..]);
    let ends_in_country = |text: &str| {
        text.rsplit(|letter: char| !letter.is_alphabetic()).next().is_some_and(|word| DOLLARS.contains(&word))
    };
    let is_word = |part: &str| part.len() > 1 && part.chars().all(char::is_alphabetic);
    let has_word = !inside.contains('\\') && inside.split([' ', '(']).any(is_word);
    let rules = [
        // `$5-$10`, as in Pandoc, and `$.50-$.75`
        after.strip_prefix('.').unwrap_or(after).starts_with(is_digit),
        // `5$-10$`
        before.ends_with(is_digit),
        // `US$/kg or CA$/kg`, unlike `R$^2$`
        ends_in_country(before) && !inside.starts_with(['^', '_']),
        // `$5 (in US$)` and `$4, or 5$`
        inside.starts_with(is_digit) && has_word && (ends_in_country(inside) || inside.ends_with(is_digit)),
        // `Sales ($M) and cost ($M)`, the same in square brackets, and `$k/$M`
        inside.ends_with(['(', '/']) || (inside.ends_with('[') && before.ends_with('[')),
    ];
    text[span.start..].starts_with('$') && rules.contains(&true)
}

fn lowered(level: HeadingLevel) -> HeadingLevel {
    HeadingLevel::try_from(level as usize + 2).unwrap_or(HeadingLevel::H6)
}

/// One that cannot be set is shown as typed, with the reason.
fn formula(converter: Option<&LatexToMathML>, latex: &str, display: MathDisplay) -> Event<'static> {
    let mut depths = latex.chars().scan(0_usize, |depth, letter| {
        *depth = (*depth + usize::from(letter == '{')).saturating_sub(usize::from(letter == '}'));
        Some(*depth)
    });
    let set = match converter {
        Some(converter) if latex.len() <= LONGEST_FORMULA && depths.all(|depth| depth <= DEEPEST_FORMULA) => {
            converter.convert_with_local_counter(latex, display).map_err(|error| error.to_string())
        }
        _ => Err("too long".to_owned()),
    };
    match set {
        Ok(mathml) => Event::InlineHtml(CowStr::from(with_spacing_accents(mathml))),
        Err(reason) => Event::Code(format!("{latex} (this formula cannot be shown: {reason})").into()),
    }
}

/// Without a font for mathematics, a combining accent lands beside its letter.
fn with_spacing_accents(mathml: String) -> String {
    let accents = [('\u{302}', '^'), ('\u{303}', '~'), ('\u{304}', '¯'), ('\u{305}', '¯'), ('\u{307}', '˙')];
    accents.into_iter().fold(mathml, |mathml, (combining, spacing)| {
        mathml.replace(&format!(">{combining}</mo>"), &format!(">{spacing}</mo>"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_formulas_and_links_are_set() {
        let html = markdown("# Why\n\nThe *total* is $y_1 + y_2$. See [this](https://example.org/a).");
        for part in [
            "<h3>Why</h3>",
            "<em>total</em>",
            "<msub><mi>y</mi><mn>1</mn></msub>",
            "href=\"https://example.org/a\"",
        ] {
            assert!(html.contains(part), "{html}");
        }
        assert!(markdown(r"$\hat y$").contains(">^</mo></mover>"));
        assert!(markdown(r"$\frac{1$ or $\nosuch$").contains("cannot be shown"));
    }

    #[test]
    fn money_is_no_formula() {
        for text in [
            "$5-$10",
            "$1.2M (vs US$1.1M)",
            "$1/$2/$3/$4/$5",
            "5$-10$",
            "$5 (in US$)",
            "$5 or $6",
            "$4, or 5$",
            "$.50-$.75",
            "Sales ($M) and cost ($M)",
            "Revenue [$] and margin [$]",
            "US$/unit and CA$/unit",
            "US$5 or A$ 7",
            "$5 or A$ 7",
            "$k/$M",
        ] {
            assert_eq!(markdown(text), format!("<p>{text}</p>\n"));
        }
        assert_eq!(markdown("$5 *or*-$6, `$1-$2`"), "<p>$5 <em>or</em>-$6, <code>$1-$2</code></p>\n");
        assert_eq!(markdown("$5-$10 is $2^2/2$ or $+1$").matches("<math").count(), 2);
        assert_eq!(markdown("AR$(p)$, R$^2$, ($x$), $2S$ and $[0, 1)$.").matches("<math").count(), 5);
    }

    #[test]
    fn nothing_runs_and_nothing_is_fetched() {
        for text in [
            "<script>go()</script>",
            "a <img src=x onerror=go()> b",
            "![chart](https://example.org/a.png)",
            "[a](javascript:go()) [b](data:text/html,x) <javascript:go()> [c](//example.org)",
            r"$\text{<img src=x>}$ $\operatorname{<img>}$ $\mathrm{<script>}$ $a<script>$",
            r#"$$\begin{align}a\label{"><img>}\tag{<img>}\end{align}$$ $\eqref{"><img>}$ $\<img>$"#,
            "```\"><img>\ncode\n```",
        ] {
            let html = markdown(text);
            assert!(["<script", "<img", "href"].iter().all(|part| !html.contains(part)), "{html}");
        }
        let nested = format!("${}x{}$", "{".repeat(900), "}".repeat(900));
        assert!(markdown(&nested).contains("too long"));
    }
}
