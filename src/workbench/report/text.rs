//! The report for a terminal or a ticket: the verdict first, then the tree.

use std::io::{self, Write};

use super::{Report, hex_row, label_with_bits, text_cell};
use crate::field::{self, Secrets, text};
use crate::tag::Row;

const LABEL_WIDTH: usize = 44;

pub(super) fn write(report: &Report, secrets: Secrets, out: &mut dyn Write) -> io::Result<()> {
    let (image, analysis) = (&report.image, &report.analysis);
    // Values are made inert where they are decoded; this is the second guard.
    let mut line = |line: String| writeln!(out, "{}", text::visible(line.trim_end()));
    line(report.format.map_or(report.title(), |format| format!("{}  ({})", report.title(), format.name())))?;
    line(report.state())?;
    for record in analysis.summary().into_iter().filter(|_| !analysis.records.entries.is_empty()) {
        line(format!("  {record}"))?;
    }
    report.assumptions.iter().try_for_each(|assumption| line(assumption.clone()))?;
    line(String::new())?;
    line(format!("iPhone   {}", analysis.phones.iphone))?;
    line(format!("Android  {}", analysis.phones.android))?;
    line(String::new())?;
    line(if analysis.findings.is_empty() { "No findings" } else { "Findings" }.into())?;
    for finding in &analysis.findings {
        let place = finding.ranges.start().map(|offset| format!(" at {}", image.place(offset))).unwrap_or_default();
        line(format!("  {}[{}]{place}", finding.severity(), finding.code()))?;
        line(format!("    {}", finding.text))?;
        finding.repair.iter().try_for_each(|repair| line(format!("    Repair: {}", repair.label)))?;
    }
    line(String::new())?;
    line("Structure".into())?;
    let mut result = Ok(());
    field::walk(&analysis.tree, &mut |field, depth| {
        let offset =
            field.ranges.start().filter(|_| field.mask.is_none()).map(|offset| offset.to_string()).unwrap_or_default();
        let label = format!("{}{}", "  ".repeat(depth), label_with_bits(image, field));
        if result.is_ok() {
            result = line(format!("{offset:>6}  {label:<LABEL_WIDTH$} {}", field.shown(secrets)));
        }
    });
    result
}

pub(super) fn write_memory(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let image = &report.image;
    writeln!(out, "\nMemory")?;
    image.rows().into_iter().try_for_each(|row| match row {
        Row::Heading(heading) => writeln!(out, "        {heading}"),
        Row::Bytes { address, range } => {
            let shown: String = range.clone().map(|offset| text_cell(image, offset, &report.withheld)).collect();
            writeln!(
                out,
                "{address:>6}  {:<width$} {shown}",
                hex_row(image, range, &report.withheld),
                width = image.unit * 3
            )
        }
    })
}
