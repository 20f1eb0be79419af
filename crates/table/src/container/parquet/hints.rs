//! What pandas and Arrow note about columns, for which Parquet has no types: zones, and periods.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use foldhash::HashMap;
use parquet::file::metadata::KeyValue;
use serde_json::Value;

#[derive(Default, Clone)]
pub(super) struct Hint {
    /// The zone on whose clock its instants are meant.
    pub zone: Option<String>,
    /// pandas' name for the periods that its numbers count.
    pub period: Option<String>,
}

#[derive(Default)]
pub(super) struct Hints(HashMap<String, Hint>);

impl Hints {
    pub fn of(metadata: Option<&Vec<KeyValue>>) -> Self {
        let entry = |key: &str| metadata?.iter().find(|entry| entry.key == key)?.value.as_deref();
        let mut hints = Self::default();
        entry("pandas").and_then(|json| hints.add_pandas(json));
        entry("ARROW:schema").and_then(|coded| hints.add_arrow(&BASE64_STANDARD.decode(coded).ok()?));
        hints
    }

    pub fn of_column(&self, name: &str) -> Hint {
        self.0.get(name).cloned().unwrap_or_default()
    }

    fn add_pandas(&mut self, json: &str) -> Option<()> {
        let about: Value = serde_json::from_str(json).ok()?;
        for column in about["columns"].as_array()? {
            let period = || column["numpy_type"].as_str()?.strip_prefix("period[")?.strip_suffix(']');
            let zone = column["metadata"]["timezone"].as_str();
            let hint = Hint { zone: zone.map(str::to_owned), period: period().map(str::to_owned) };
            self.0.insert(column["field_name"].as_str()?.to_owned(), hint);
        }
        Some(())
    }

    /// The numbers are the positions of fields in Arrow's `Message.fbs` and `Schema.fbs`.
    fn add_arrow(&mut self, message: &[u8]) -> Option<()> {
        const TIMESTAMP: u8 = 10;
        // The message follows its length, and in newer files a mark before that.
        let bytes = message.strip_prefix(&[0xFF; 4]).unwrap_or(message).get(4..)?;
        let schema = Flat { bytes, position: 0 }.follow()?.field(2)?.follow()?;
        let fields = schema.field(1)?.follow()?;
        for idx in 0..fields.number()? {
            let field = fields.skip(4)?.skip(idx.checked_mul(4)?)?.follow()?;
            let is_timestamp = field.field(2).and_then(Flat::take::<1>) == Some([TIMESTAMP]);
            let zone = || field.field(3)?.follow()?.field(1)?.text();
            if let Some(zone) = is_timestamp.then(zone).flatten().filter(|zone| !zone.is_empty()) {
                self.0.entry(field.field(0)?.text()?).or_default().zone = Some(zone);
            }
        }
        Some(())
    }
}

/// A place in a flatbuffer. Arrow's own reader would bring all of Arrow with it.
#[derive(Clone, Copy)]
struct Flat<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Flat<'_> {
    fn take<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.position..)?.first_chunk().copied()
    }

    fn number(self) -> Option<usize> {
        self.take().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn skip(self, count: usize) -> Option<Self> {
        Some(Self { position: self.position.checked_add(count)?, ..self })
    }

    /// The place that the offset here points to.
    fn follow(self) -> Option<Self> {
        self.skip(self.number()?)
    }

    /// A field of the table that starts here, unless it is left out.
    fn field(self, number: usize) -> Option<Self> {
        let back = isize::try_from(i32::from_le_bytes(self.take()?)).ok()?;
        let offsets = Self { position: self.position.checked_add_signed(back.checked_neg()?)?, ..self };
        let entry = |at: usize| Some(usize::from(u16::from_le_bytes(offsets.skip(at)?.take()?)));
        let at = Some(4 + 2 * number).filter(|&at| Some(at) < entry(0))?;
        self.skip(entry(at).filter(|&offset| offset > 0)?)
    }

    /// The string that the offset here points to.
    fn text(self) -> Option<String> {
        let start = self.follow()?;
        let bytes = self.bytes.get(start.skip(4)?.position..)?.get(..start.number()?)?;
        String::from_utf8(bytes.to_vec()).ok()
    }
}
