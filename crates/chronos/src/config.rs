//! What a `config.json` says that the shapes of the weights do not.

use serde_json::Value;

/// The constants of a network. The default is the published Chronos-2.
#[derive(Debug, Clone)]
pub struct Config {
    /// The probabilities of the quantiles that it forecasts, rising.
    pub quantiles: Vec<f64>,
    /// The most periods of history that it reads.
    pub context: usize,
    /// The most periods that it forecasts.
    pub horizon: usize,
    pub(crate) patch: usize,
    pub(crate) head_width: usize,
    pub(crate) time_scale: f64,
    pub(crate) rotary_base: f64,
    pub(crate) epsilon: f32,
}

impl Default for Config {
    fn default() -> Self {
        let twentieths = (1..20).map(|step| f64::from(step) / 20.0);
        Self {
            quantiles: [0.01].into_iter().chain(twentieths).chain([0.99]).collect(),
            context: 8192,
            horizon: 1024,
            patch: 16,
            head_width: 64,
            time_scale: 8192.0,
            rotary_base: 10_000.0,
            epsilon: 1e-6,
        }
    }
}

impl Config {
    /// Reads a `config.json`.
    ///
    /// # Errors
    /// Fails on that of another kind of network, with the end of a sentence that says why.
    pub fn from_json(json: &str) -> Result<Self, String> {
        let all: Value = serde_json::from_str(json).map_err(|_| "its config.json is not JSON")?;
        let own = &all["chronos_config"];
        let unusable = |name: &str| format!("\"{name}\" in its config.json is not as Chronos-2 has it");
        let number = |part: &Value, name: &str| {
            part[name].as_f64().filter(|number| *number > 0.0 && *number < 1e9).ok_or_else(|| unusable(name))
        };
        let count = |part, name| number(part, name).map(|number| number.ceil() as usize);
        let (patch, head_width) = (count(own, "input_patch_size")?, count(&all, "d_kv")?);
        let listed = own["quantiles"].as_array().into_iter().flatten();
        let quantiles: Vec<_> = listed.filter_map(Value::as_f64).collect();
        let spans_deciles = quantiles.first().is_some_and(|&lowest| lowest > 0.0 && lowest <= 0.1)
            && quantiles.last().is_some_and(|highest| (0.9..1.0).contains(highest));
        for (name, holds) in [
            ("input_patch_stride", own["input_patch_stride"] == patch),
            ("output_patch_size", own["output_patch_size"] == patch),
            ("use_arcsinh", own["use_arcsinh"] == true),
            ("use_reg_token", own["use_reg_token"] == true),
            ("quantiles", spans_deciles && quantiles.is_sorted_by(|lower, higher| lower < higher)),
            ("feed_forward_proj", all["feed_forward_proj"] == "relu"),
            ("d_kv", head_width.is_multiple_of(8)),
        ] {
            holds.then_some(()).ok_or_else(|| unusable(name))?;
        }
        let context = count(own, "context_length")?;
        Ok(Self {
            quantiles,
            context,
            horizon: patch.saturating_mul(count(own, "max_output_patches")?),
            patch,
            head_width,
            time_scale: number(own, "time_encoding_scale").unwrap_or(context as f64),
            rotary_base: number(&all, "rope_theta")?,
            epsilon: number(&all, "layer_norm_epsilon")? as f32,
        })
    }
}
