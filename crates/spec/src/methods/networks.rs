//! The settings of the models that learn in epochs: the networks, and the Gaussian processes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::LevelWeights;
use crate::methods::catalog::{choice, is_usual};

/// The settings that all of them have. What is absent is chosen by the data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Regimen {
    /// How many latest periods a forecast reads.
    pub context: Option<usize>,
    /// The most epochs.
    pub epochs: Option<usize>,
    /// Adam's first rate.
    pub rate: f64,
    /// How many latest periods judge each epoch, and are not learned from.
    pub held_back: Option<usize>,
    /// How many epochs may bring no gain.
    pub patience: usize,
}

/// The settings of a model that learns in epochs.
#[doc(hidden)]
pub trait Trained {
    /// How it is trained.
    fn regimen(&self) -> Regimen;

    /// The epoch at which its training is cut short.
    fn stop_after(&self) -> Option<usize>;

    /// The levels that it learns from, if not all.
    fn learns_from(&self) -> Option<&LevelWeights>;
}

/// Settings stay flat, as flags and forms need them, so each type repeats the [`Regimen`].
macro_rules! settings {
    ($(#[$about:meta])* $name:ident, rate = $rate:literal in $rates:literal, context in $contexts:literal, $($levels:ident,)? {
        $($(#[$help:meta])* $field:ident: $kind:ty = $default:expr,)*
    }) => {
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        pub struct $name {
            $($(#[$help])* pub $field: $kind,)*
            $(
                /// # Learns from
                /// The levels whose series it learns from. From the bottom alone, it forecasts those series and sums them. Without them, all.
                #[serde(skip_serializing_if = "Option::is_none")]
                #[schemars(extend("format" = "levels", "x-advanced" = true))]
                pub $levels: Option<LevelWeights>,
            )?
            /// # Look back
            /// How many latest periods a forecast reads, up to the whole history. Without it, by the season and the history.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schemars(range(min = 2, max = 10_000), extend("x-periods" = true, "x-search" = $contexts))]
            pub context: Option<usize>,
            /// # Epochs
            /// The most rounds of training. Without it, by the size of the data.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schemars(range(min = 1, max = 1000), extend("x-search" = "3..24"))]
            pub epochs: Option<usize>,
            /// # Rate
            /// The size of the first steps of training. Later ones are smaller.
            #[schemars(range(min = 0.00001, max = 10), extend("x-advanced" = true, "x-search" = $rates))]
            pub rate: f64,
            /// # Held back
            /// How many latest periods pick the best epoch, and are not learned from. Without it, about a horizon, which a last few epochs do learn from.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schemars(range(min = 0, max = 1000), extend("x-advanced" = true, "x-periods" = true))]
            pub held_back: Option<usize>,
            /// # Patience
            /// How many epochs may bring no gain on those periods before training ends.
            #[schemars(range(min = 1, max = 1000), extend("x-advanced" = true))]
            pub patience: usize,
            /// # Stop after
            /// Cuts training short after this many epochs, and keeps the best so far. Without it, training runs to its end.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schemars(range(min = 1, max = 10_000), extend("x-advanced" = true))]
            pub stop_after: Option<usize>,
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    $($field: $default,)*
                    $($levels: None,)?
                    context: None,
                    epochs: None,
                    rate: $rate,
                    held_back: None,
                    patience: 11,
                    stop_after: None,
                }
            }
        }

        impl Trained for $name {
            fn regimen(&self) -> Regimen {
                let Self { context, epochs, rate, held_back, patience, .. } = *self;
                Regimen { context, epochs, rate, held_back, patience }
            }

            fn stop_after(&self) -> Option<usize> {
                self.stop_after
            }

            fn learns_from(&self) -> Option<&LevelWeights> {
                None$(.or(self.$levels.as_ref()))?
            }
        }
    };
}

settings!(
    /// Settings of HiReD.
    Hired, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Parts
        /// Which of the model's two parts forecast.
        #[schemars(extend("x-search" = "both|autoregression"))]
        parts: Parts = Parts::Both,
        /// # Tie
        /// How strongly each series' embedding is pulled toward those above it; 0 for not at all.
        #[schemars(range(min = 0, max = 1000), extend("x-search" = "0.00001..1"))]
        tie: f64 = 0.0001,
        /// # Adding up
        /// How closely the forecasts add up before any reconciler.
        coherence: Coherence = Coherence::Learned,
        /// # Loss
        /// The errors that training makes small.
        #[schemars(extend("x-search" = "squared|absolute|hierarchical"))]
        loss: PointLoss = PointLoss::Auto,
        /// # Levels
        /// The levels that the hierarchical loss sums over. Without them, all.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(extend("format" = "levels", "x-advanced" = true))]
        levels: Option<LevelWeights> = None,
        /// # Series count
        /// How much each series' errors count in training.
        #[schemars(extend("x-advanced" = true))]
        weigh: Weigh = Weigh::Alike,
        /// # Basis functions
        /// How many shared patterns there are, which is also the length of an embedding.
        #[schemars(range(min = 1, max = 64), extend("x-advanced" = true))]
        basis: usize = 6,
        /// # Representatives
        /// How many series the network watches on behalf of all.
        #[schemars(range(min = 1, max = 64), extend("x-advanced" = true))]
        representatives: usize = 6,
        /// # Width
        /// The cells in each recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-advanced" = true))]
        width: usize = 14,
        /// # Head width
        /// The width of the layers that give each period's weights.
        #[schemars(range(min = 2, max = 256), extend("x-advanced" = true))]
        head: usize = 12,
        /// # Head layers
        /// How many of those layers there are.
        #[schemars(range(min = 1, max = 4), extend("x-advanced" = true))]
        layers: usize = 1,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of the recurrent encoder and decoder.
    Rnn, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Loss
        /// The errors that training makes small.
        #[schemars(extend("x-search" = "squared|absolute|hierarchical"))]
        loss: PointLoss = PointLoss::Auto,
        /// # Levels
        /// The levels that the hierarchical loss sums over. Without them, all.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(extend("format" = "levels", "x-advanced" = true))]
        levels: Option<LevelWeights> = None,
        /// # Tie
        /// Gives each series an embedding, pulled this strongly toward those above it (L2Emb). Without it, none.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(range(min = 0, max = 1000))]
        tie: Option<f64> = None,
        /// # Width
        /// The cells in each recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 16,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of Deep Factors.
    #[non_exhaustive]
    DeepFactors, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Factors
        /// How many patterns the network gives, of which each series takes its own mix.
        #[schemars(range(min = 1, max = 64), extend("x-search" = "2|4|8"))]
        factors: usize = 4,
        /// # Loss
        /// The errors that training makes small.
        loss: OwnLoss = OwnLoss::Auto,
        /// # Width
        /// The cells in each recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 16,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of SHARQ.
    #[non_exhaustive]
    Sharq, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Pull
        /// How strongly each level's forecasts are pulled toward the sums of the level below; 0 for not at all.
        #[schemars(range(min = 0, max = 1000), extend("x-search" = "0.01..10"))]
        pull: f64 = 0.1,
        /// # Loss
        /// The errors that training makes small.
        loss: OwnLoss = OwnLoss::Auto,
        /// # Width
        /// The cells in each recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 16,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of DeepGLO.
    #[non_exhaustive]
    Deepglo, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Factors
        /// How many hidden series all the others are mixed from.
        #[schemars(range(min = 1, max = 32), extend("x-search" = "2|4|8"))]
        factors: usize = 4,
        /// # Loss
        /// The errors that training makes small.
        loss: OwnLoss = OwnLoss::Auto,
        /// # Width
        /// The channels of each convolution.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "4|8|16"))]
        width: usize = 8,
        /// # Blocks
        /// How many pairs of convolutions there are. Each looks twice as far back as the one before.
        #[schemars(range(min = 1, max = 8), extend("x-advanced" = true))]
        blocks: usize = 3,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of DCRNN.
    #[non_exhaustive]
    Dcrnn, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Hops
        /// How many levels up and down each series looks in every period; 0 for none.
        #[schemars(range(min = 0, max = 4), extend("x-search" = "1|2"))]
        hops: usize = 1,
        /// # Loss
        /// The errors that training makes small.
        loss: OwnLoss = OwnLoss::Auto,
        /// # Width
        /// The cells that each series has.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "4|8|16"))]
        width: usize = 8,
        /// # Inputs
        /// What the network is given besides the values and the calendar.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "seasonal"))]
        inputs: Inputs = Inputs::Seasonal,
    }
);

settings!(
    /// Settings of DeepAR.
    Deepar, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Output
        /// The distribution of each next value.
        output: Output = Output::StudentT,
        /// # Width
        /// The cells in each recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 16,
        /// # Layers
        /// How many recurrent layers there are.
        #[schemars(range(min = 1, max = 4), extend("x-advanced" = true, "x-search" = "1|2"))]
        layers: usize = 1,
        /// # Cell
        /// The kind of recurrent layer.
        #[schemars(extend("x-advanced" = true, "x-search" = "lstm|gru"))]
        cell: Recurrence = Recurrence::Lstm,
        /// # Dropout
        /// The share of each layer's outputs that training leaves out at random.
        #[schemars(range(min = 0, max = 0.9), extend("x-advanced" = true, "x-search" = "0..0.4"))]
        dropout: f64 = 0.1,
        /// # Scaling
        /// How each window of values is brought to a common size.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "centred", "x-search" = "centred|mean"))]
        scaling: Scaling = Scaling::Centred,
        /// # Paths
        /// How many futures are drawn. Without it, by the size of the data.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(range(min = 2, max = 10_000), extend("x-advanced" = true))]
        paths: Option<usize> = None,
    }
);

settings!(
    /// Settings of N-BEATS.
    Nbeats, rate = 0.003 in "0.0005..0.01", context in "8..64", learns_from, {
        /// # Stacks
        /// What the blocks may draw.
        stacks: Stacks = Stacks::Generic,
        /// # Loss
        /// The errors that training makes small.
        #[schemars(extend("x-search" = "squared|absolute|hierarchical"))]
        loss: PointLoss = PointLoss::Auto,
        /// # Levels
        /// The levels that the hierarchical loss sums over. Without them, all.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(extend("format" = "levels", "x-advanced" = true))]
        levels: Option<LevelWeights> = None,
        /// # Networks
        /// How many are trained on different batches, and averaged (bagging).
        #[schemars(range(min = 1, max = 20), extend("x-search" = "1|3|5"))]
        bags: usize = 3,
        /// # Width
        /// The width of each block's four layers.
        #[schemars(range(min = 2, max = 512), extend("x-search" = "16|32|64"))]
        width: usize = 32,
        /// # Blocks
        /// How many blocks each stack has.
        #[schemars(range(min = 1, max = 30), extend("x-advanced" = true, "x-search" = "1..5"))]
        blocks: usize = 3,
        /// # Scaling
        /// How each window of values is brought to a common size.
        #[serde(skip_serializing_if = "is_usual")]
        #[schemars(extend("x-advanced" = true, "default" = "centred", "x-search" = "centred|mean"))]
        scaling: Scaling = Scaling::Centred,
    }
);

settings!(
    /// Settings of the temporal fusion transformer.
    Tft, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Width
        /// The width of every layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 8,
        /// # Heads
        /// How many ways of attending to the past there are.
        #[schemars(range(min = 1, max = 8), extend("x-advanced" = true))]
        heads: usize = 2,
        /// # Dropout
        /// The share of each gate's inputs that training leaves out at random.
        #[schemars(range(min = 0, max = 0.9), extend("x-advanced" = true, "x-search" = "0..0.4"))]
        dropout: f64 = 0.0,
        /// # Paths
        /// How many futures are drawn. Without it, by the size of the data.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(range(min = 2, max = 10_000), extend("x-advanced" = true))]
        paths: Option<usize> = None,
    }
);

settings!(
    /// Settings of HierE2E.
    Hiere2e, rate = 0.01 in "0.002..0.03", context in "8..64", learns_from, {
        /// # Projection
        /// Whether each drawn future is made to add up.
        projection: Projection = Projection::On,
        /// # Width
        /// The cells in the recurrent layer.
        #[schemars(range(min = 2, max = 256), extend("x-search" = "8|16|24"))]
        width: usize = 16,
        /// # Dropout
        /// The share of inputs and outputs that training leaves out at random.
        #[schemars(range(min = 0, max = 0.9), extend("x-advanced" = true, "x-search" = "0..0.4"))]
        dropout: f64 = 0.2,
        /// # Paths
        /// How many futures are drawn. Without it, by the size of the data.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(range(min = 2, max = 10_000), extend("x-advanced" = true))]
        paths: Option<usize> = None,
    }
);

settings!(
    /// Settings of the Gaussian processes.
    Gphf, rate = 0.1 in "0.02..0.2", context in "", {
        /// # Paths
        /// How many futures are drawn. Without it, by the size of the data.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schemars(range(min = 2, max = 10_000), extend("x-advanced" = true))]
        paths: Option<usize> = None,
    }
);

choice!(
    /// The parts of HiReD.
    Parts {
        /// Both
        Both,
        /// Weights on recent values only (TVAR)
        Autoregression,
        /// Shared patterns only (basis)
        Basis,
    }
);

choice!(
    /// How HiReD's forecasts add up.
    Coherence {
        /// Roughly, as far as the tie brings them
        Learned,
        /// Exactly: a sum's embedding is the mean of its parts'
        Exact,
    }
);

choice!(
    /// What a network of point forecasts makes small.
    PointLoss {
        /// Absolute, or squared where many values are zero (automatic)
        Auto,
        /// Each series' squared errors (squared)
        Squared,
        /// Each series' absolute errors (absolute)
        Absolute,
        /// Errors on every level, from the bottom series (hierarchical)
        Hierarchical,
    }
);

choice!(
    /// The losses that count each series' own errors.
    #[non_exhaustive]
    OwnLoss {
        /// Absolute, or squared where many values are zero (automatic)
        Auto,
        /// Squared
        Squared,
        /// Absolute
        Absolute,
    }
);

impl From<OwnLoss> for PointLoss {
    fn from(loss: OwnLoss) -> Self {
        match loss {
            OwnLoss::Auto => Self::Auto,
            OwnLoss::Squared => Self::Squared,
            OwnLoss::Absolute => Self::Absolute,
        }
    }
}

choice!(
    /// What a network reads.
    #[non_exhaustive]
    #[derive(Default)]
    Inputs {
        /// Each series' usual season, about its own level
        #[default]
        Seasonal,
        /// The values alone, on one scale for all, as in the HiReD paper (plain)
        Plain,
    }
);

choice!(
    /// How a window of values is scaled.
    #[non_exhaustive]
    #[derive(Default)]
    Scaling {
        /// Less its mean, over its spread (centred)
        #[default]
        Centred,
        /// Over its mean, as in the DeepAR paper
        Mean,
    }
);

choice!(
    /// How much each series counts.
    Weigh {
        /// Alike, each on its own scale
        Alike,
        /// By their size, as in the paper
        Size,
    }
);

choice!(
    /// The distribution that DeepAR gives.
    Output {
        /// Bell curve (Gaussian)
        Gaussian,
        /// With heavy tails (Student's t)
        StudentT,
        /// Counts (negative binomial)
        NegativeBinomial,
    }
);

choice!(
    /// The kinds of recurrent layer.
    Recurrence {
        /// LSTM
        Lstm,
        /// GRU
        Gru,
    }
);

choice!(
    /// The stacks of N-BEATS.
    Stacks {
        /// Any shape (generic)
        Generic,
        /// A trend, then a season (interpretable)
        Interpretable,
    }
);

choice!(
    /// Whether HierE2E projects its samples.
    Projection {
        /// On
        On,
        /// Off (DeepVAR)
        Off,
    }
);
