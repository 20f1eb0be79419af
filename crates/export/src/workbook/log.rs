//! The sheet of the log.

use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};

use super::write_headings;
use crate::log::Section;

pub(super) fn write_log(sheet: &mut Worksheet, log: &[Section]) -> Result<(), XlsxError> {
    write_headings(sheet, &["Kind", "Series", "When", "What", "Reason", "Remark"], &["Amount".to_owned()])?;
    for (column, width) in (0..).zip([34, 30, 22, 60, 30, 40]) {
        sheet.set_column_width(column, width)?;
    }
    let top = Format::new().set_align(FormatAlign::Top);
    let (wrapped, digits) = (top.clone().set_text_wrap(), top.set_num_format("+#,##0.00;-#,##0.00;0"));
    let entries = || log.iter().flat_map(|section| section.entries.iter().map(move |entry| (section, entry)));
    for (row, (section, entry)) in (1..).zip(entries()) {
        let texts = [&section.title, &entry.series, &entry.when, &entry.what, &entry.reason, &entry.remark];
        for (column, text) in (0..).zip(texts).filter(|(_, text)| !text.is_empty()) {
            sheet.write_string_with_format(row, column, super::fitting(text), &wrapped)?;
        }
        if let Some(amount) = entry.amount {
            sheet.write_number_with_format(row, 6, amount, &digits)?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, entries().count() as u32, 6).map(drop)
}
