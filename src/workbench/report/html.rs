//! One self-contained page. It has no script and no link, so nothing from a tag can act in it.

use std::io::{self, Write};

use super::{Report, hex_cell, label_with_bits, text_cell};
use crate::field::{self, Field, Role, text};
use crate::tag::Row;

fn escaped(plain: &str) -> String {
    quick_xml::escape::escape(&*text::visible(plain)).into_owned()
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (analysis, title) = (&report.analysis, escaped(&report.title()));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(
        out,
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
    )?;
    writeln!(
        out,
        "<title>{title}</title>\n<style>\n{}</style>\n<h1>{title}</h1>",
        include_str!("../../../assets/report.css")
    )?;
    let records = analysis.summary().into_iter().filter(|_| !analysis.records.entries.is_empty());
    let withheld = (!report.withheld.is_empty()).then(|| "Keys and passwords are left out, and show as **.".into());
    for line in [report.state()].into_iter().chain(records).chain(report.assumptions.clone()).chain(withheld) {
        writeln!(out, "<p>{}</p>", escaped(&line))?;
    }
    writeln!(
        out,
        "<p><b>iPhone</b> {}<br><b>Android</b> {}</p>",
        escaped(&analysis.phones.iphone),
        escaped(&analysis.phones.android)
    )?;
    writeln!(out, "<h2>{}</h2>\n<table>", if analysis.findings.is_empty() { "No findings" } else { "Findings" })?;
    for finding in &analysis.findings {
        let (severity, place) =
            (finding.severity(), finding.ranges.start().map(|offset| report.image.place(offset)).unwrap_or_default());
        writeln!(
            out,
            "<tr><td class=\"{severity}\">{severity}<td>{}<td>{}<td><code>{}</code>",
            escaped(&finding.text),
            escaped(&place),
            finding.code()
        )?;
    }
    writeln!(out, "</table>\n<main>\n<section>\n<h2>Memory</h2>")?;
    memory(report, out)?;
    writeln!(out, "</section>\n<section>\n<h2>Structure</h2>")?;
    tree(report, &analysis.tree, out)?;
    writeln!(out, "</section>\n</main>\n</html>")
}

fn memory(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let image = &report.image;
    let roles = field::roles(&report.analysis.tree, image.memory.len());
    write!(out, "<p>")?;
    Role::ALL.into_iter().map(Role::name).try_for_each(|role| write!(out, "<span class=\"{role}\">{role}</span> "))?;
    writeln!(out, "<span class=\"locked\">locked</span></p>\n<pre>")?;
    for row in image.rows() {
        let (address, range) = match row {
            Row::Bytes { address, range } => (address, range),
            Row::Heading(heading) => {
                writeln!(out, "<b>{}</b>", escaped(&heading))?;
                continue;
            }
        };
        write!(out, "{address:>5} ")?;
        for offset in range.clone() {
            let locked = if report.analysis.locked.contains(offset) { " locked" } else { "" };
            write!(
                out,
                " <span class=\"{}{locked}\">{}</span>",
                roles[offset].name(),
                hex_cell(image, offset, &report.withheld)
            )?;
        }
        let shown: String = range.clone().map(|offset| text_cell(image, offset, &report.withheld)).collect();
        writeln!(out, "{}  {}", "   ".repeat(image.unit - range.len()), escaped(&shown))?;
    }
    writeln!(out, "</pre>")
}

fn tree(report: &Report, fields: &[Field], out: &mut dyn Write) -> io::Result<()> {
    fields.iter().try_for_each(|field| {
        let line = format!(
            "<span class=\"label\">{}</span> {}",
            escaped(&label_with_bits(&report.image, field)),
            escaped(&field.value)
        );
        let Some(first) = field.children.first() else { return writeln!(out, "<div>{line}</div>") };
        writeln!(
            out,
            "<details{}><summary>{line}</summary>",
            if first.mask.is_some() || field.label == "Sectors" { "" } else { " open" }
        )?;
        tree(report, &field.children, out)?;
        writeln!(out, "</details>")
    })
}
