//! The results, as a table and as JSON.

use comfy_table::{CellAlignment, Table, presets};
use serde_json::{Value, json};

use crate::figure::{Bound, Figure};

const FORMAT_VERSION: u32 = 1;
const NUMBER_COLUMNS: [usize; 3] = [1, 4, 5];

/// A section's name and its figures.
pub type Measured = (&'static str, Vec<Figure>);

/// One section, as a Markdown table.
pub fn table(figures: &[Figure]) -> String {
    let mut table = Table::new();
    table.load_style(presets::ASCII_MARKDOWN);
    table.set_header(["What", "Chirpline", "Unit", "Beside", "Its figure", "Ratio", "Goal", ""]);
    for figure in figures {
        let peer = figure.peer.as_ref();
        table.add_row([
            figure.name.clone(),
            number(figure.value),
            figure.unit.to_owned(),
            peer.map(|peer| peer.name.clone()).unwrap_or_default(),
            peer.map(|peer| number(peer.value)).unwrap_or_default(),
            figure.ratio().map(number).unwrap_or_default(),
            figure.goal.map(bound).unwrap_or_default(),
            verdict(figure).to_owned(),
        ]);
    }
    for index in NUMBER_COLUMNS {
        table.column_mut(index).into_iter().for_each(|column| {
            column.set_cell_alignment(CellAlignment::Right);
        });
    }
    table.to_string()
}

pub fn json(machine: &str, sections: &[Measured]) -> Value {
    let figures = sections.iter().flat_map(|(section, figures)| {
        figures.iter().map(move |figure| {
            let mut entry = json!(figure);
            entry["section"] = json!(section);
            entry["ratio"] = json!(figure.ratio());
            entry["meets_goal"] = json!(figure.meets_goal());
            entry
        })
    });
    json!({ "version": FORMAT_VERSION, "machine": machine, "figures": figures.collect::<Vec<_>>() })
}

fn verdict(figure: &Figure) -> &'static str {
    match figure.meets_goal() {
        _ if figure.is_over_budget() => "OVER BUDGET",
        Some(true) => "met",
        Some(false) => "MISSED",
        None => "",
    }
}

fn bound(bound: Bound) -> String {
    match bound {
        Bound::AtMost(most) => format!("≤ {most}"),
        Bound::AtLeast(least) => format!("≥ {least}"),
        Bound::TimesPeer(least) => format!("≥ {least} ×"),
    }
}

/// A whole number as it is, and any other to about three digits.
fn number(value: f64) -> String {
    let decimals = match value.abs() {
        size if size.fract() == 0.0 || size >= 100.0 => 0,
        10.0.. => 1,
        1.1.. => 2,
        _ => 3,
    };
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figure() -> Figure {
        Figure::new("Sweep", 30.0, "Mbit/s").beside("C", 20.0).goal(Bound::TimesPeer(2.0))
    }

    #[test]
    fn a_missed_goal_shows_in_the_table_and_in_the_json() {
        let table = table(&[figure()]);
        let cells: Vec<_> = table.lines().last().unwrap().split('|').map(str::trim).collect();
        assert_eq!(cells[1..9], ["Sweep", "30", "Mbit/s", "C", "20", "1.50", "≥ 2 ×", "MISSED"]);

        let entry = &json("", &[("sweep", vec![figure()])])["figures"][0];
        assert_eq!((&entry["ratio"], &entry["meets_goal"]), (&json!(1.5), &json!(false)));
        assert_eq!(entry["goal"], json!({"times_peer": 2.0}));
    }
}
