//! One pass of some groups through the network.

use crate::attention::{Rotation, attend, normalise};
use crate::matrix::{Matrix, Then};
use crate::network::{Attention, Network, Residual};
use crate::tokens::{Group, Tokens};

/// A pass under way. No step is more than two large products, so its caller can pause often.
pub struct Pass<'a> {
    network: &'a Network,
    tokens: Tokens,
    rotation: Rotation,
    horizon: usize,
    n_steps_done: usize,
    /// Tokens × the network's width.
    states: Vec<f32>,
    normalised: Vec<f32>,
    queries: Vec<f32>,
    keys: Vec<f32>,
    values: Vec<f32>,
    hidden: Vec<f32>,
}

/// Both attentions in two steps each, and the feed-forward layer in two.
const STEPS_PER_BLOCK: usize = 6;

impl Network {
    /// Starts to forecast the targets of some groups. A group's result does not depend on the others.
    ///
    /// # Panics
    /// Panics when there is no row, or no period ahead.
    pub fn start(&self, groups: &[Group], horizon: usize) -> Pass<'_> {
        let tokens = Tokens::new(groups, horizon, &self.config);
        assert!(horizon > 0 && !tokens.all.is_empty(), "there is nothing to forecast");
        let mut states = self.embedding.apply(&tokens.features);
        for (token, state) in tokens.all.iter().zip(states.chunks_mut(self.width)) {
            if token.age == tokens.n_ahead {
                state.copy_from_slice(&self.separator);
            }
        }
        let rotation = Rotation::new(&tokens.all, &self.config);
        let [normalised, queries, keys, values, hidden] = Default::default();
        Pass {
            network: self,
            tokens,
            rotation,
            horizon,
            n_steps_done: 0,
            states,
            normalised,
            queries,
            keys,
            values,
            hidden,
        }
    }
}

impl Pass<'_> {
    /// Does the next step, and returns how many multiplications it took. Nothing, once all are done.
    pub fn step(&mut self) -> Option<f64> {
        let blocks = &self.network.blocks;
        let (position, stage) = (self.n_steps_done / STEPS_PER_BLOCK, self.n_steps_done % STEPS_PER_BLOCK);
        let block = blocks.get(position)?;
        self.n_steps_done += 1;
        // A token that is alone takes its own value, whatever the keys are.
        let are_alone = self.tokens.all.iter().all(|token| token.group.len() == 1);
        Some(match stage {
            0 => self.offer(&block.over_time, true),
            1 => self.gather(&block.over_time, true),
            2 => self.offer(&block.over_group, !are_alone),
            3 if are_alone => block.over_group.output.apply(&self.values, &mut self.states, Then::Add),
            3 => self.gather(&block.over_group, false),
            4 => {
                if position + 1 == blocks.len() {
                    self.keep_targets();
                }
                normalise(&self.states, &block.gains, self.network.config.epsilon, &mut self.normalised);
                block.widening.apply(&self.normalised, &mut self.hidden, Then::Rectify)
            }
            _ => block.narrowing.apply(&self.hidden, &mut self.states, Then::Add),
        })
    }

    /// Targets × periods ahead × the network's quantiles, which may cross. Any steps that are left are done first.
    pub fn finish(mut self) -> Vec<f64> {
        while self.step().is_some() {}
        let Network { config, last_gains, head, .. } = self.network;
        normalise(&self.states, last_gains, config.epsilon, &mut self.normalised);
        let (outputs, n_quantiles) = (head.apply(&self.normalised), config.quantiles.len());
        let (per_token, mut quantiles) = (n_quantiles * config.patch, Vec::new());
        for ((scale, _), own) in
            self.tokens.targets.iter().zip(outputs.chunks(self.tokens.n_ahead * per_token))
        {
            for step in 0..self.horizon {
                let own = own[step / config.patch * per_token + step % config.patch..].iter();
                quantiles
                    .extend(own.step_by(config.patch).take(n_quantiles).map(|&output| scale.undo(output)));
            }
        }
        quantiles
    }

    /// Finds each token's value, and perhaps its key.
    fn offer(&mut self, layer: &Attention, with_keys: bool) -> f64 {
        normalise(&self.states, &layer.gains, self.network.config.epsilon, &mut self.normalised);
        let keys =
            if with_keys { layer.keys.apply(&self.normalised, &mut self.keys, Then::Write) } else { 0.0 };
        keys + layer.values.apply(&self.normalised, &mut self.values, Then::Write)
    }

    /// Adds to each token what it finds among its peers.
    fn gather(&mut self, layer: &Attention, is_over_time: bool) -> f64 {
        let Tokens { all, peers, .. } = &self.tokens;
        let products = layer.queries.apply(&self.normalised, &mut self.queries, Then::Write);
        if is_over_time {
            self.rotation.apply(all, &mut self.queries);
            self.rotation.apply(all, &mut self.keys);
        }
        let peers_of =
            |token: usize| &peers[if is_over_time { &all[token].row } else { &all[token].group }.clone()];
        let widths = (layer.queries.n_outputs, self.network.config.head_width);
        attend(&mut self.queries, (&self.keys, &self.values), widths, &peers_of);
        products + layer.output.apply(&self.queries, &mut self.states, Then::Add)
    }

    /// After the last attention, only the targets' tokens ahead matter.
    fn keep_targets(&mut self) {
        let (width, length) = (self.network.width, self.tokens.n_ahead * self.network.width);
        for (position, (_, first)) in self.tokens.targets.iter().enumerate() {
            self.states.copy_within(first * width..first * width + length, position * length);
        }
        self.states.truncate(self.tokens.targets.len() * length);
    }
}

impl Residual {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        let add = |(matrix, biases): &(Matrix, Vec<f32>), inputs: &[f32], outputs: &mut Vec<f32>| {
            matrix.apply(inputs, outputs, Then::Add);
            for row in outputs.chunks_mut(biases.len()) {
                row.iter_mut().zip(biases).for_each(|(value, bias)| *value += bias);
            }
        };
        let (mut hidden, mut outputs) = (Vec::new(), Vec::new());
        add(&self.hidden, inputs, &mut hidden);
        hidden.iter_mut().filter(|value| **value < 0.0).for_each(|value| *value = 0.0);
        add(&self.output, &hidden, &mut outputs);
        add(&self.direct, inputs, &mut outputs);
        outputs
    }
}
