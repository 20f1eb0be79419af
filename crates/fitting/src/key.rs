//! A fingerprint of all that a job's result depends on. It is the same on every platform.

use std::hash::Hasher;

use siphasher::sip128::{Hasher128, SipHasher13};
use tiercast_spec::{Method, Named};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub(crate) u128);

impl Key {
    pub fn of(text: &str) -> Self {
        Self(0).with(text)
    }

    pub fn with(self, text: &str) -> Self {
        self.with_bytes(text.as_bytes())
    }

    pub fn with_values(self, values: &[f64]) -> Self {
        let mut hasher = self.hasher();
        values.iter().for_each(|value| hasher.write(&value.to_le_bytes()));
        Self(hasher.finish128().as_u128())
    }

    pub fn with_method<M: Method + Clone>(self, method: &M) -> Self {
        self.with(&Named::from(method.clone()).label())
    }

    pub(crate) fn with_bytes(self, bytes: &[u8]) -> Self {
        let mut hasher = self.hasher();
        hasher.write(bytes);
        Self(hasher.finish128().as_u128())
    }

    pub(crate) fn hasher(self) -> SipHasher13 {
        SipHasher13::new_with_key(&self.0.to_le_bytes())
    }
}
