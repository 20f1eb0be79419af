//! From trials to weights. One series' trial is short, so the other series have a say too.

use super::roster::{Kind, Member, Team};

/// A weight is inverse to the squared error raised to this power.
pub(super) const SHARPNESS: f64 = 2.0;
/// The largest handicap that a series passes on, so that one exact fit or wild miss does not decide for all.
pub(super) const MOST_SHARED: f64 = 3.0;

/// The mean handicap of each kind of model in a group of series, where it had any trial.
pub(super) struct Standing([Option<f64>; Kind::ALL.len()]);

impl Standing {
    pub fn of_teams(teams: &[Team]) -> Self {
        Self(Kind::ALL.map(|kind| {
            let members = teams.iter().flat_map(|team| &team.members).filter(|member| member.kind == kind);
            mean(members.filter_map(|member| Some(member.handicap?.clamp(-MOST_SHARED, MOST_SHARED))))
        }))
    }

    /// For each level, halfway between its own standing and the mean of all levels'.
    pub fn of_levels(levels: &[&[Team]]) -> Vec<Self> {
        let own: Vec<_> = levels.iter().map(|teams| Self::of_teams(teams)).collect();
        let overall = Self::mean_of(&own.iter().collect::<Vec<_>>());
        own.iter().map(|own| Self::mean_of(&[own, &overall])).collect()
    }

    fn mean_of(standings: &[&Self]) -> Self {
        Self(std::array::from_fn(|kind| mean(standings.iter().filter_map(|standing| standing.0[kind]))))
    }

    /// A third of the say is the member's own trial's. Only the ratios within a team matter.
    pub fn weight(&self, member: &Member) -> f64 {
        let handicap = member.handicap.unwrap_or(0.0) + 2.0 * self.0[member.kind as usize].unwrap_or(0.0);
        member.prior * libm::exp(-SHARPNESS * handicap / 3.0)
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
