//! The columns of one sheet, each made into a covariate.

use std::ops::Range;

use tiercast_spec::words::grouped;
use tiercast_spec::{Frequency, MAX_COUNT, Note};

use crate::calendar::Calendar;
use crate::layout::{Cells, Content, Dating, NONE, Sheet};
use crate::limits::MAX_COVARIATE_CELLS;
use crate::observations::Renamings;

use super::matching::Matching;
use super::placing::{self, Column, Tally};
use super::reach::{self, Dates, Steps};
use super::recurring::{self, Event};
use super::{Joined, Length, Target};

/// Joins the covariates of one sheet, for as long as there is room.
pub(super) struct Joiner<'a> {
    sheet: &'a Sheet,
    pub dates: Dates,
    pub matching: Matching,
    target: &'a Target<'a>,
    room: usize,
}

impl<'a> Joiner<'a> {
    pub fn new(sheet: &'a Sheet, target: &'a Target<'a>, renamings: &Renamings) -> Self {
        let (dates, matching) =
            (Dates::new(&sheet.stamps, target.calendar), Matching::new(sheet, target, renamings));
        Self { sheet, dates, matching, target, room: MAX_COVARIATE_CELLS }
    }

    /// What a column of a further `file`, or of the data, holds, and how long its dates last.
    pub fn length(&self, cells: &Cells, file: Option<&str>) -> Length {
        let content = super::lasting::content(cells, (self.sheet, &self.dates), file, self.target);
        let are_events = content != Content::Amounts;
        match self.sheet.dating {
            Dating::BySpan { .. } => (content, None),
            _ => (content, self.dates.length(are_events, cells.is_constant())),
        }
    }

    /// `periods` has those of each distinct date.
    pub fn join(
        &mut self,
        cells: &Cells,
        (content, length): Length,
        periods: &[Range<i64>],
        notes: &mut Vec<Note>,
    ) -> Option<(Joined, Tally)> {
        let (calendar, n_history) = (self.target.calendar, self.target.n_periods);
        let unit = self.dates.unit(length, calendar);
        let events = matches!(content, Content::Flags | Content::Labels);
        let events = unit
            .as_ref()
            .filter(|_| events)
            .map(|unit| self.recurring(cells, unit, length))
            .unwrap_or_default();
        let mut slots: Vec<_> = events.iter().map(|event| event.slot).collect();
        slots.sort_unstable();
        slots.dedup();
        let coming = unit
            .iter()
            .flat_map(|unit| slots.iter().map(|&slot| reach::periods_of(unit, unit.moment(slot), calendar)));
        let steps = Steps::new(
            &periods.iter().cloned().chain(coming).collect::<Vec<_>>(),
            n_history,
            n_history + MAX_COUNT,
        );

        let (n_groups, groups) = (self.matching.n_groups(), &self.matching.group_of_series);
        let Some(room) = self.room.checked_sub(n_groups.saturating_mul(steps.len())) else {
            notes.push(Note::new(format!(
                "\"{}\" was left out, since one file's covariates can hold at most {} values.",
                cells.name,
                grouped(MAX_COVARIATE_CELLS)
            )));
            return None;
        };
        self.room = room;
        // A series that a list of events lacks has had none.
        let spare = (content.is_none_between() && groups.contains(&None)).then_some(n_groups as u32);
        let column =
            Column { sheet: self.sheet, cells, content, dates: &self.dates, matching: &self.matching };
        let (mut values, given, tally) = placing::place(&column, &steps, spare.iter().count());

        let has_spans = matches!(self.sheet.dating, Dating::BySpan { .. });
        let is_finer = unit.as_ref().is_some_and(|unit| unit.frequency() < calendar.frequency());
        let are_shares = content == Content::Flags && is_finer && (has_spans || length.is_some());
        for event in events {
            let date = periods.len() + slots.partition_point(|&slot| slot < event.slot);
            for step in steps.of_date[date].clone().filter(|&step| !given[(event.group as usize, step)]) {
                let value = &mut values[(event.group as usize, step)];
                *value = match unit.as_ref().filter(|_| are_shares) {
                    Some(unit) => (*value + share(unit, calendar, steps.cuts[step])).min(1.0),
                    None => f32::from(event.label),
                };
            }
        }
        let joined = Joined {
            name: cells.name.clone(),
            is_label: content == Content::Labels,
            is_planned: tally.is_planned,
            values,
            group_of_series: groups.iter().map(|group| group.or(spare)).collect(),
            given,
            cuts: steps.cuts,
            n_history,
            content,
            labels: cells.labels.clone(),
            origin: cells.origin,
            is_percent: cells.is_percent,
            is_dated: !matches!(self.sheet.dating, Dating::Undated),
            is_list: if content == Content::Amounts {
                !self.dates.are_dense
            } else {
                length.is_none() || cells.is_constant()
            },
        };
        Some((joined, tally))
    }

    /// The flags and labels that recur each year, in the slots of `unit` that follow the sheet's.
    fn recurring(&self, cells: &Cells, unit: &Calendar, length: Option<Frequency>) -> Vec<Event> {
        let slots: Vec<_> = self.sheet.stamps.iter().map(|stamp| unit.period_of(stamp.moment)).collect();
        let slot_of = |period: usize| unit.period_of(self.target.calendar.start(period));
        let mut known =
            slots.iter().copied().min().unwrap_or(0)..slots.iter().max().map_or(0, |last| last + 1);
        // A list of events says of the rest of the history that it had none.
        if length.is_none() {
            known.end = known.end.max(slot_of(self.target.n_periods));
        }
        let (mut events, mut starts) = (Vec::new(), vec![i64::MAX; self.matching.n_groups()]);
        for (group, rows) in (0..).zip(self.matching.rows_by_group()) {
            for (stamp, value) in rows.iter().flat_map(|&row| self.sheet.cells_of(cells, row as usize)) {
                starts[group as usize] = starts[group as usize].min(slots[stamp]);
                events.extend((value > NONE).then(|| Event {
                    label: value as u8,
                    group,
                    slot: slots[stamp],
                }));
            }
        }
        recurring::carry_on(events, &starts, unit, known, slot_of(self.target.n_periods + MAX_COUNT))
    }
}

/// The part of one of the data's periods that a slot of `unit` is.
fn share(unit: &Calendar, data: &Calendar, period: usize) -> f32 {
    1.0 / (unit.period_of(data.end(period)) - unit.period_of(data.start(period))).max(1) as f32
}
