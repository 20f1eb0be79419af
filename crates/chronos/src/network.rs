//! The layers, and their names in the published weights.

use std::io::{Read, Seek};

use crate::Config;
use crate::matrix::Matrix;
use crate::reading::Tensors;

/// How finely the weights are held in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Two bytes a weight.
    Bits16,
    /// One byte a weight, apart from the first and the last layers.
    Bits8,
}

/// A network with its weights.
pub struct Network {
    pub(crate) config: Config,
    pub(crate) width: usize,
    pub(crate) embedding: Residual,
    /// The token between the past and the future.
    pub(crate) separator: Vec<f32>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) last_gains: Vec<f32>,
    pub(crate) head: Residual,
}

/// One hidden layer, beside a direct one.
pub(crate) struct Residual {
    pub hidden: (Matrix, Vec<f32>),
    pub output: (Matrix, Vec<f32>),
    pub direct: (Matrix, Vec<f32>),
}

pub(crate) struct Block {
    pub over_time: Attention,
    pub over_group: Attention,
    pub gains: Vec<f32>,
    pub widening: Matrix,
    pub narrowing: Matrix,
}

pub(crate) struct Attention {
    pub gains: Vec<f32>,
    pub queries: Matrix,
    pub keys: Matrix,
    pub values: Matrix,
    pub output: Matrix,
}

impl Network {
    /// Reads a `model.safetensors`.
    ///
    /// # Errors
    /// Fails on a damaged file or another kind of network, with the end of a sentence that says why.
    pub fn read(mut file: impl Read + Seek, config: Config, precision: Precision) -> Result<Self, String> {
        Self::of(&mut Tensors::open(&mut file)?, config, precision)
    }

    fn of(tensors: &mut Tensors, config: Config, precision: Precision) -> Result<Self, String> {
        let last_gains = tensors.values("encoder.final_layer_norm.weight", Some(1), None)?.to_vec();
        let (width, mut blocks) = (last_gains.len(), Vec::new());
        loop {
            let name = format!("encoder.block.{}.layer", blocks.len());
            let gains = format!("{name}.2.layer_norm.weight");
            if !blocks.is_empty() && !tensors.has(&gains) {
                break;
            }
            let mut attention =
                |layer| Attention::of(tensors, &format!("{name}.{layer}"), width, &config, precision);
            let (over_time, over_group) = (attention(0)?, attention(1)?);
            let widening = tensors.matrix(&format!("{name}.2.mlp.wi"), width, None, precision)?;
            let narrowing =
                tensors.matrix(&format!("{name}.2.mlp.wo"), widening.n_outputs, Some(width), precision)?;
            blocks.push(Block {
                over_time,
                over_group,
                gains: tensors.vector(&gains, width)?,
                widening,
                narrowing,
            });
        }
        let n_outputs = config.quantiles.len().saturating_mul(config.patch);
        Ok(Self {
            embedding: Residual::of(tensors, "input_patch_embedding", config.patch.saturating_mul(3), width)?,
            separator: tensors.values("shared.weight", Some(2), Some(width))?[width..].to_vec(),
            head: Residual::of(tensors, "output_patch_embedding", width, n_outputs)?,
            config,
            width,
            blocks,
            last_gains,
        })
    }

    /// Its constants.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The tokens of one row with so many periods of history and ahead.
    pub fn n_tokens(&self, periods: usize, horizon: usize) -> usize {
        periods.div_ceil(self.config.patch) + 1 + horizon.div_ceil(self.config.patch)
    }

    /// Roughly the multiplications that one token takes.
    pub fn products_per_token(&self) -> f64 {
        let per_input = |block: &Block| 8 * block.over_time.values.n_outputs + 2 * block.widening.n_outputs;
        self.width as f64 * self.blocks.iter().map(per_input).sum::<usize>() as f64
    }
}

impl Residual {
    fn of(tensors: &mut Tensors, name: &str, n_inputs: usize, n_outputs: usize) -> Result<Self, String> {
        let mut layer = |part: &str, n_inputs, n_outputs| {
            let matrix =
                tensors.matrix(&format!("{name}.{part}_layer"), n_inputs, n_outputs, Precision::Bits16)?;
            let biases = tensors.vector(&format!("{name}.{part}_layer.bias"), matrix.n_outputs)?;
            Ok::<_, String>((matrix, biases))
        };
        let hidden = layer("hidden", n_inputs, None)?;
        let output = layer("output", hidden.0.n_outputs, Some(n_outputs))?;
        Ok(Self { hidden, output, direct: layer("residual", n_inputs, Some(n_outputs))? })
    }
}

impl Attention {
    fn of(
        tensors: &mut Tensors,
        name: &str,
        width: usize,
        config: &Config,
        precision: Precision,
    ) -> Result<Self, String> {
        let gains = tensors.vector(&format!("{name}.layer_norm.weight"), width)?;
        let mut matrix = |part: &str, n_inputs, n_outputs| {
            tensors.matrix(&format!("{name}.self_attention.{part}"), n_inputs, n_outputs, precision)
        };
        let queries = matrix("q", width, None)?;
        let inner = queries.n_outputs;
        if !inner.is_multiple_of(config.head_width) {
            return Err(format!("its heads are not {} wide, so it needs its config.json", config.head_width));
        }
        let (keys, values) = (matrix("k", width, Some(inner))?, matrix("v", width, Some(inner))?);
        Ok(Self { gains, queries, keys, values, output: matrix("o", inner, Some(width))? })
    }
}
