//! The Adam optimiser of Kingma and Ba, and schedules for its rate.

const MEAN_DECAY: f32 = 0.9;
const SQUARE_DECAY: f32 = 0.999;
const EPSILON: f32 = 1e-7;
/// Arithmetic on subnormal numbers is many times slower, and an idle parameter's averages fade to them.
const NEGLIGIBLE: f32 = 1e-30;

/// How the rate falls as training goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Schedule {
    /// It does not.
    Constant,
    /// It is halved after the first epoch, and again after each run of this many.
    Halving(usize),
    /// It follows half a cosine wave down to zero at the last epoch's end.
    Cosine,
}

impl Schedule {
    /// The share of the first rate after `done` of all the `epochs`.
    pub fn factor(self, done: f64, epochs: usize) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Halving(run) => libm::exp2(-((done as usize).div_ceil(run.max(1)) as f64)),
            Self::Cosine => 0.5 + 0.5 * libm::cos(std::f64::consts::PI * done / epochs as f64),
        }
    }
}

pub(super) struct Adam {
    means: Vec<f32>,
    squares: Vec<f32>,
    /// The weight that the zero start still has in each of the two averages.
    starts: (f32, f32),
}

impl Adam {
    pub fn new(n_parameters: usize) -> Self {
        Self { means: vec![0.0; n_parameters], squares: vec![0.0; n_parameters], starts: (1.0, 1.0) }
    }

    pub fn step(&mut self, parameters: &mut [f32], gradient: &[f32], rate: f32) {
        let flushed = |value: f32| if value.abs() < NEGLIGIBLE { 0.0 } else { value };
        self.starts = (flushed(self.starts.0 * MEAN_DECAY), flushed(self.starts.1 * SQUARE_DECAY));
        let (stride, unbiased) = (rate / (1.0 - self.starts.0), (1.0 - self.starts.1).recip());
        let averages = self.means.iter_mut().zip(&mut self.squares);
        for ((parameter, slope), (mean, square)) in parameters.iter_mut().zip(gradient).zip(averages) {
            *mean = flushed(MEAN_DECAY * *mean + (1.0 - MEAN_DECAY) * slope);
            *square = flushed(SQUARE_DECAY * *square + (1.0 - SQUARE_DECAY) * slope * slope);
            *parameter -= stride * *mean / ((unbiased * *square).sqrt() + EPSILON);
        }
    }
}
