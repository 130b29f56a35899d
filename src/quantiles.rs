//! Divides a row of weights into runs of about equal weight.

/// Returns the index at which each run but the first starts. Every run has some weight, so there
/// are fewer than `runs` if too few weights are positive.
///
/// Each run aims at an equal share of what the earlier ones left, so that one very large weight
/// does not use up several runs.
pub(crate) fn run_starts(weights: &[f64], runs: usize) -> Vec<usize> {
    let mut weight_left: f64 = weights.iter().sum();
    let mut items_left = weights.iter().filter(|&&weight| weight > 0.0).count();
    let mut starts = Vec::new();
    let mut run_weight = 0.0;
    for (index, &weight) in weights.iter().enumerate() {
        if weight <= 0.0 {
            continue;
        }
        let runs_left = runs.saturating_sub(starts.len());
        if run_weight > 0.0 && runs_left > 1 {
            let share = weight_left / runs_left as f64;
            if run_weight + weight / 2.0 > share || items_left < runs_left {
                starts.push(index);
                weight_left -= run_weight;
                run_weight = 0.0;
            }
        }
        run_weight += weight;
        items_left -= 1;
    }
    starts
}
