//! The networks that are in memory, and the program's way to open more. One copy serves every engine of a process.

use std::io::{Read, Seek};
use std::sync::{Arc, Mutex};

use tiercast_chronos::{Config, Network, Precision};
use tiercast_fitting::locked;
use tiercast_spec::pretrained::{Bits, Chronos};
use tiercast_spec::{Control, Diagnostic};

/// A `model.safetensors`, wherever it is.
pub trait WeightsFile: Read + Seek {}
impl<T: Read + Seek> WeightsFile for T {}

/// Some weights, and the text of any `config.json` beside them.
pub type Opened = (Box<dyn WeightsFile>, Option<String>);

/// Opens the weights that a model's settings name, or with no name, the published ones.
pub type Opener = fn(Option<&str>) -> Result<Opened, Diagnostic>;

struct Held {
    opener: Option<Opener>,
    networks: Vec<(Option<String>, Bits, Arc<Network>)>,
}

static HELD: Mutex<Held> = Mutex::new(Held { opener: None, networks: Vec::new() });

/// Says how weights are opened from now on, and forgets those that were read.
pub fn provide(opener: Opener) {
    *locked(&HELD) = Held { opener: Some(opener), networks: Vec::new() };
}

/// Reads these networks, unless they are in memory, and frees any other.
///
/// # Errors
/// Fails when some weights cannot be opened, or are not those of a Chronos-2.
pub fn hold(wanted: &[Chronos]) -> Result<(), Diagnostic> {
    let is_wanted = |name: &_, bits| wanted.iter().any(|own| own.weights == *name && own.bits == bits);
    locked(&HELD).networks.retain(|(name, bits, _)| is_wanted(name, *bits));
    wanted.iter().try_for_each(|settings| network(settings).map(drop))
}

pub(super) fn network(Chronos { weights, bits, .. }: &Chronos) -> Result<Arc<Network>, Diagnostic> {
    // It stays locked, so that threads which all want a network read it once.
    let mut held = locked(&HELD);
    if let Some((.., network)) = held.networks.iter().find(|own| own.0 == *weights && own.1 == *bits) {
        return Ok(Arc::clone(network));
    }
    let no_opener =
        || Diagnostic::new("This program cannot open the weights of Chronos-2.", "Choose another model.");
    let opened = held.opener.ok_or_else(no_opener).and_then(|open| open(weights.as_deref()));
    let (file, config) = opened.map_err(|problem| problem.at(Control::Model))?;
    let precision = if *bits == Bits::Eight { Precision::Bits8 } else { Precision::Bits16 };
    let config = config.map_or_else(|| Ok(Config::default()), |json| Config::from_json(&json));
    let network = config.and_then(|config| Network::read(file, config, precision)).map_err(|reason| {
        let name = weights.as_deref().unwrap_or("amazon/chronos-2");
        Diagnostic::new(
            format!("\"{name}\" cannot be used as the weights of Chronos-2: {reason}."),
            "Give a whole copy of model.safetensors from amazon/chronos-2, or of a network that was trained from it.",
        )
        .at(Control::Model)
    })?;
    let network = Arc::new(network);
    held.networks.push((weights.clone(), *bits, Arc::clone(&network)));
    Ok(network)
}
