//! The ways in for the scripts of `web/page`. `host.d.ts` there describes them.

use leptos::mount::{UnmountHandle, mount_to};
use leptos::prelude::*;
use leptos::tachys::view::any_view::AnyViewState;
use tiercast_spec::Notebook;
use wasm_bindgen::prelude::*;
use web_sys::HtmlElement;

use crate::browser::host::{Bundle, Card, Host, error_of, problem};
use crate::logic::offer::Offer;
use crate::page::{Page, Shelf, Widget};
use crate::session::Session;

/// A notebook on show, which goes when this is freed.
#[wasm_bindgen]
pub struct Mounted {
    session: Session,
    shelf: Shelf,
    _view: UnmountHandle<AnyViewState>,
}

/// Shows the page, or with a list of `controls`, a widget.
#[wasm_bindgen]
pub fn mount(
    parent: HtmlElement,
    host: Host,
    cells: Option<Vec<String>>,
    controls: Option<Vec<String>>,
) -> Mounted {
    let made = StoredValue::new(None);
    let view = mount_to(parent, move || {
        let is_widget = controls.is_some();
        let session = Session::provide(host, Offer { cells, controls });
        let shelf = Shelf { cards: RwSignal::new_local(Vec::new()), keeping: RwSignal::default() };
        made.set_value(Some((session, shelf)));
        if is_widget { view! { <Widget /> }.into_any() } else { view! { <Page shelf /> }.into_any() }
    });
    let (session, shelf) = made.into_inner().flatten().expect("mounting builds the view at once");
    Mounted { session, shelf, _view: view }
}

/// Reads a notebook of any format that is known, and gives it as the page would write it.
#[wasm_bindgen(js_name = readNotebook)]
pub fn read_notebook(json: &str) -> Result<String, JsValue> {
    Notebook::from_json(json).map(|notebook| notebook.to_json()).map_err(error_of)
}

#[wasm_bindgen]
impl Mounted {
    pub fn open(&self, bundle: &Bundle) -> bool {
        self.session.open_bundle(bundle)
    }

    pub fn refuse(&self, error: JsValue) {
        self.session.notices.refusal.set(Some(problem(error)));
    }

    pub fn remark(&self, sentence: String) {
        self.session.notices.remark.set(Some(sentence));
    }

    #[wasm_bindgen(js_name = setBusy)]
    pub fn set_busy(&self, is_busy: bool) {
        self.session.notices.is_busy.set(is_busy);
    }

    #[wasm_bindgen(js_name = setKeeping)]
    pub fn set_keeping(&self, words: String) {
        self.shelf.keeping.set(words);
    }

    #[wasm_bindgen(js_name = setCards)]
    pub fn set_cards(&self, cards: Vec<Card>) {
        self.shelf.cards.set(cards);
    }
}
