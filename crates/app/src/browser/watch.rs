//! Notices whatever changes how an element must be drawn.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{Element, MediaQueryList, ResizeObserver};

/// web/page/theme.js sends this to the window after it has changed any colours.
const THEME_EVENT: &str = "tiercast-theme";

/// Notifies a trigger of changes in size, theme and pixel density, until it is dropped.
pub struct Appearance {
    observer: Option<ResizeObserver>,
    queries: Vec<MediaQueryList>,
    listener: Closure<dyn Fn()>,
}

impl Appearance {
    pub fn watch(element: &Element, changed: Trigger) -> Self {
        let listener = Closure::<dyn Fn()>::new(move || changed.notify());
        let observer = ResizeObserver::new(listener.as_ref().unchecked_ref()).ok();
        if let Some(observer) = &observer {
            observer.observe(element);
        }
        // No event tells of a new density, so the usual steps of zoom and of screens are watched.
        let densities =
            [1.05, 1.2, 1.4, 1.6, 1.9, 2.2, 2.9].map(|dppx| format!("(min-resolution: {dppx}dppx)"));
        let queries: Vec<_> = densities.iter().filter_map(|text| window().match_media(text).ok()?).collect();
        for query in &queries {
            query.set_onchange(Some(listener.as_ref().unchecked_ref()));
        }
        drop(window().add_event_listener_with_callback(THEME_EVENT, listener.as_ref().unchecked_ref()));
        Self { observer, queries, listener }
    }
}

impl Drop for Appearance {
    fn drop(&mut self) {
        drop(
            window().remove_event_listener_with_callback(THEME_EVENT, self.listener.as_ref().unchecked_ref()),
        );
        if let Some(observer) = &self.observer {
            observer.disconnect();
        }
        for query in &self.queries {
            query.set_onchange(None);
        }
    }
}
