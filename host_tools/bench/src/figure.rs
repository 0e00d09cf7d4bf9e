//! One line of the results: what was measured, beside what, and what it should be.

use serde::Serialize;

/// A limit on a figure, or on its ratio to its peer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
    TimesPeer(f64),
}

/// What a figure is held against, in the same unit.
#[derive(Clone, Debug, Serialize)]
pub struct Peer {
    pub name: String,
    pub value: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    pub name: String,
    pub value: f64,
    pub unit: &'static str,
    pub peer: Option<Peer>,
    /// What the project aims at. A miss is reported.
    pub goal: Option<Bound>,
    /// What CI enforces, for a figure that does not depend on the machine.
    pub budget: Option<Bound>,
}

impl Figure {
    pub fn new(name: impl Into<String>, value: f64, unit: &'static str) -> Self {
        Self { name: name.into(), value, unit, peer: None, goal: None, budget: None }
    }

    pub fn beside(self, name: impl Into<String>, value: f64) -> Self {
        Self { peer: Some(Peer { name: name.into(), value }), ..self }
    }

    pub fn goal(self, goal: Bound) -> Self {
        Self { goal: Some(goal), ..self }
    }

    pub fn budget(self, budget: Bound) -> Self {
        Self { budget: Some(budget), ..self }
    }

    pub fn ratio(&self) -> Option<f64> {
        self.peer.as_ref().map(|peer| self.value / peer.value)
    }

    pub fn meets_goal(&self) -> Option<bool> {
        self.goal.map(|goal| self.is_within(goal))
    }

    pub fn is_over_budget(&self) -> bool {
        self.budget.is_some_and(|budget| !self.is_within(budget))
    }

    fn is_within(&self, bound: Bound) -> bool {
        match bound {
            Bound::AtMost(most) => self.value <= most,
            Bound::AtLeast(least) => self.value >= least,
            Bound::TimesPeer(least) => self.ratio().is_some_and(|ratio| ratio >= least),
        }
    }
}

/// Fails a test unless some of `figures` have a budget, and all keep to theirs.
#[cfg(test)]
pub fn assert_within_budgets(figures: &[Figure]) {
    assert!(figures.iter().any(|figure| figure.budget.is_some()), "no figure has a budget");
    let over: Vec<_> = figures.iter().filter(|figure| figure.is_over_budget()).collect();
    assert!(over.is_empty(), "over budget: {over:#?}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_holds_up_to_its_value_and_never_for_a_failed_measure() {
        let meets =
            |value, goal| Figure::new("", value, "").beside("", 4.0).goal(goal).meets_goal();
        for (goal, miss) in
            [(Bound::AtMost(8.0), 8.1), (Bound::AtLeast(8.0), 7.9), (Bound::TimesPeer(2.0), 7.9)]
        {
            assert_eq!(
                [8.0, miss, f64::NAN].map(|value| meets(value, goal).unwrap()),
                [true, false, false]
            );
        }
    }

    #[test]
    #[should_panic(expected = "over budget")]
    fn a_figure_over_its_budget_fails() {
        assert_within_budgets(&[Figure::new("", 9.0, "").budget(Bound::AtMost(8.0))]);
    }
}
