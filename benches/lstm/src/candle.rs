//! The step with candle's own layers, loss and optimiser.

use candle_core::{DType, Device, IndexOp, Result, Tensor, Var};
use candle_nn::{
    AdamW, LSTM, LSTMConfig, Linear, Module, Optimizer, ParamsAdamW, RNN, VarBuilder, linear, loss, lstm,
};

use crate::{BATCH, CELLS, INPUTS, RATE, STEPS, input, target, tiercast};

pub struct Learner {
    layers: Vec<LSTM>,
    head: Linear,
    adam: AdamW,
    inputs: Tensor,
    targets: Tensor,
}

impl Learner {
    pub fn new() -> Result<Self> {
        let device = &Device::Cpu;
        let weights = first_weights()?;
        let tensors = weights.iter().map(|(name, var)| (name.clone(), var.as_tensor().clone())).collect();
        let builder = VarBuilder::from_tensors(tensors, DType::F32, device);
        let layer = |(layer_idx, inputs)| {
            // Tiercast has one bias, and a second would be more work for candle.
            let config = LSTMConfig { layer_idx, b_hh_init: None, ..LSTMConfig::default() };
            lstm(inputs, CELLS, config, builder.clone())
        };
        let settings = ParamsAdamW { lr: RATE, eps: 1e-7, weight_decay: 0.0, ..ParamsAdamW::default() };
        let rows = || (0..BATCH * STEPS).map(|row| (row / STEPS, row % STEPS));
        let inputs =
            rows().flat_map(|(example, step)| (0..INPUTS).map(move |column| input(example, step, column)));
        let targets = rows().map(|(example, step)| target(example, step));
        Ok(Self {
            layers: [INPUTS, CELLS].into_iter().enumerate().map(layer).collect::<Result<_>>()?,
            head: linear(CELLS, 1, builder.clone())?,
            adam: AdamW::new(weights.into_iter().map(|(_, var)| var).collect(), settings)?,
            inputs: Tensor::from_vec(inputs.collect(), (BATCH, STEPS, INPUTS), device)?,
            targets: Tensor::from_vec(targets.collect(), (BATCH, STEPS, 1), device)?,
        })
    }

    /// With `seq`, a layer at a time.
    pub fn step_by_layer(&mut self) -> Result<f64> {
        let mut sequence = self.inputs.clone();
        for layer in &self.layers {
            sequence = layer.states_to_tensor(&layer.seq(&sequence)?)?;
        }
        self.learn_from(&sequence)
    }

    /// With `step`, through all layers at once. This saves slicing a sequence, whose gradient is costly.
    pub fn step_by_period(&mut self) -> Result<f64> {
        let mut states =
            self.layers.iter().map(|layer| layer.zero_state(BATCH)).collect::<Result<Vec<_>>>()?;
        let mut outputs = Vec::with_capacity(STEPS);
        for step in 0..STEPS {
            let mut values = self.inputs.i((.., step, ..))?.contiguous()?;
            for (layer, state) in self.layers.iter().zip(&mut states) {
                *state = layer.step(&values, state)?;
                values = state.h().clone();
            }
            outputs.push(values);
        }
        self.learn_from(&Tensor::stack(&outputs, 1)?)
    }

    fn learn_from(&mut self, sequence: &Tensor) -> Result<f64> {
        let loss = loss::mse(&self.head.forward(sequence)?, &self.targets)?;
        self.adam.backward_step(&loss)?;
        Ok(loss.to_scalar::<f32>()?.into())
    }
}

/// Tiercast's, so that the two must give the same losses. Candle keeps each matrix transposed,
/// and has the last two of the four gates the other way round.
fn first_weights() -> Result<Vec<(String, Var)>> {
    let mut shapes = Vec::new();
    for (layer, inputs) in [INPUTS, CELLS].into_iter().enumerate() {
        shapes.push((format!("weight_ih_l{layer}"), vec![inputs, 4 * CELLS]));
        shapes.push((format!("bias_ih_l{layer}"), vec![4 * CELLS]));
        shapes.push((format!("weight_hh_l{layer}"), vec![CELLS, 4 * CELLS]));
    }
    shapes.extend([("weight".into(), vec![CELLS, 1]), ("bias".into(), vec![1])]);
    let (_, parameters) = tiercast::Model::new();
    let mut values = parameters.values().iter().copied();
    let take = |(name, shape): (String, Vec<usize>)| {
        let mut own: Vec<_> = values.by_ref().take(shape.iter().product()).collect();
        if shape.last() == Some(&(4 * CELLS)) {
            own.chunks_exact_mut(4 * CELLS).for_each(|gates| gates[2 * CELLS..].rotate_left(CELLS));
        }
        let tensor = Tensor::from_vec(own, shape, &Device::Cpu)?;
        let tensor = if tensor.rank() == 2 { tensor.t()?.contiguous()? } else { tensor };
        Ok((name, Var::from_tensor(&tensor)?))
    };
    shapes.into_iter().map(take).collect()
}
