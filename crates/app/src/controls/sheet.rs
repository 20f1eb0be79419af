//! A small table of words and numbers.

use leptos::prelude::*;

/// The first row has the headings, and each other row starts with its name.
pub fn sheet(name: &'static str, mut rows: Vec<Vec<String>>) -> AnyView {
    let headings = if rows.is_empty() { Vec::new() } else { rows.remove(0) };
    let heading = |(idx, text): (usize, String)| view! { <th scope="col" class:number={idx > 0}>{text}</th> };
    let row = |row: Vec<String>| {
        let mut cells = row.into_iter();
        view! {
            <tr>
                <th scope="row">{cells.next()}</th>
                {cells.map(|text| view! { <td class="number">{text}</td> }).collect_view()}
            </tr>
        }
    };
    view! {
        <div class="scroll sheet" tabindex="0" role="group" aria-label=name>
            <table>
                <thead><tr>{headings.into_iter().enumerate().map(heading).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
