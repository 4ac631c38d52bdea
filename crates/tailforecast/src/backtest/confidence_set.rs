//! Hansen, Lunde and Nason's model confidence set: which models cannot be told from the best.
//!
//! The model that lags the average of those still in the set by the most standard errors is tested, and
//! leaves. Its p-value is the largest of the tests so far. This is their statistic T max; their range
//! statistic raised about twice the false alarms on clustered returns.

use super::record::{Record, Resampling};
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::simulated_p_value;
use evt_core::{Cancel, Result, Warning, WarningKind};

/// A model is only told from another by its exceedances, and a shorter record holds next to none.
const FEWEST_DAYS: usize = 100;
/// The p-value up to which a model counts as dropped, when the result is checked for doubts.
const DROPPED: f64 = 0.1;

/// Each model's p-value, from records of the same days.
///
/// Models compete on the joint score, and one whose ES is not positive has no p-value. If any has no ES at
/// all, they compete on the quantile score.
pub(super) fn confidence_set(
    records: &[Record],
    resampling: Resampling,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<f64>>> {
    let mut p_values = vec![None; records.len()];
    let days = records.first().map_or(0, Record::days);
    if records.len() > 1 && days < FEWEST_DAYS {
        let message = format!("the models share {days} days, and their confidence set needs {FEWEST_DAYS}");
        warnings.push(Warning::new(WarningKind::Undefined, message));
        return Ok(p_values);
    }
    let jointly = records.iter().all(|record| record.es.is_some());
    let scores =
        |record: &Record| if jointly { record.joint_scores() } else { Some(record.quantile_scores()) };
    let (entrants, scores): (Vec<usize>, Vec<_>) =
        records.iter().enumerate().filter_map(|(index, record)| Some((index, scores(record)?))).unzip();
    for (index, p_value) in entrants.into_iter().zip(eliminate(&scores, resampling)?) {
        p_values[index] = Some(p_value);
    }
    warnings.extend(doubt_steady_winner(records, &p_values));
    Ok(p_values)
}

fn eliminate(scores: &[Vec<f64>], resampling: Resampling) -> Result<Vec<f64>> {
    let mut p_values = vec![1.0; scores.len()];
    if scores.len() < 2 {
        return Ok(p_values);
    }
    let mut rivals = resampled_rivals(scores, resampling)?;
    let mut largest_so_far: f64 = 0.0;
    while rivals.len() > 1 {
        let (worst, p_value) = test_worst(&rivals);
        largest_so_far = largest_so_far.max(p_value);
        p_values[rivals.remove(worst).index] = largest_so_far;
    }
    Ok(p_values)
}

struct Rival {
    index: usize,
    mean: f64,
    /// The mean score of each resample, less `mean`.
    errors: Vec<f64>,
}

/// Resamples circular blocks of sqrt(n) days, the same for every rival; blocks of ten miss most of the dependence.
fn resampled_rivals(scores: &[Vec<f64>], resampling: Resampling) -> Result<Vec<Rival>> {
    let days = scores[0].len();
    let length = days.isqrt();
    let mut starts = vec![0; days / length];
    // The blocks may fall a few days short; this scale gives the error of a mean over all days.
    let scale = ((starts.len() * length * days) as f64).sqrt();
    let (mut rivals, mut block_sums) = (Vec::new(), Vec::new());
    for (index, scores) in scores.iter().enumerate() {
        let mean = stats::mean(scores);
        rivals.push(Rival { index, mean, errors: Vec::new() });
        block_sums.push(centred_block_sums(scores, mean, length));
    }
    let seed = random::child_seed(resampling.seed, 1);
    for replicate in 0..resampling.resamples {
        Cancel::check()?;
        let mut rng = random::stream(seed, replicate as u64);
        starts.fill_with(|| random::index_below(days, &mut rng));
        for (rival, sums) in rivals.iter_mut().zip(&block_sums) {
            rival.errors.push(starts.iter().map(|&start| sums[start]).sum::<f64>() / scale);
        }
    }
    Ok(rivals)
}

/// The sum of `score - mean` over the `length` days from each day on, wrapping round the end.
fn centred_block_sums(scores: &[f64], mean: f64, length: usize) -> Vec<f64> {
    let mut sum: f64 = scores[..length].iter().map(|score| score - mean).sum();
    let mut sums = Vec::with_capacity(scores.len());
    for (leaving, entering) in scores.iter().zip(scores.iter().cycle().skip(length)) {
        sums.push(sum);
        sum += entering - leaving;
    }
    sums
}

/// The position of the rival that lags the others most, and the p-value of their all being equal.
fn test_worst(rivals: &[Rival]) -> (usize, f64) {
    let resamples = rivals[0].errors.len();
    // Averaging differences, not scores, leaves identical rivals at exactly zero.
    let count = rivals.len() as f64;
    let mut statistics = Vec::new();
    let mut null_statistics = vec![f64::NEG_INFINITY; resamples];
    for rival in rivals {
        let lag = rivals.iter().map(|other| rival.mean - other.mean).sum::<f64>() / count;
        let null_lags: Vec<f64> = (0..resamples)
            .map(|draw| {
                rivals.iter().map(|other| rival.errors[draw] - other.errors[draw]).sum::<f64>() / count
            })
            .collect();
        let error = (null_lags.iter().map(|lag| lag * lag).sum::<f64>() / resamples as f64).sqrt();
        statistics.push(studentised(lag, error));
        for (largest, &null_lag) in null_statistics.iter_mut().zip(&null_lags) {
            *largest = largest.max(studentised(null_lag, error));
        }
    }
    let worst = (0..rivals.len()).max_by(|&a, &b| statistics[a].total_cmp(&statistics[b])).unwrap_or(0);
    let as_large = null_statistics.iter().filter(|&&null| null >= statistics[worst]).count();
    (worst, simulated_p_value(as_large, resamples))
}

fn studentised(lag: f64, error: f64) -> f64 {
    if lag == 0.0 { 0.0 } else { lag / error }
}

/// A VaR that hardly moves scores well until a storm comes, and no resampling of a calm history shows that.
fn doubt_steady_winner(records: &[Record], p_values: &[Option<f64>]) -> Option<Warning> {
    let best = variation(records[p_values.iter().position(|&p_value| p_value == Some(1.0))?].var);
    let dropped = records.iter().zip(p_values).filter(|(_, p_value)| p_value.is_some_and(|p| p <= DROPPED));
    let beaten = dropped.map(|(record, _)| variation(record.var)).any(|variation| variation > 2.0 * best);
    let message = "the best model's VaR moves far less than that of one it beats, so its lead may only \
                   mean that these dates held no storm; the confidence set does not allow for that";
    beaten.then(|| Warning::new(WarningKind::DoubtfulInference, message))
}

/// The coefficient of variation.
fn variation(var: &[f64]) -> f64 {
    stats::deviation(var) / stats::mean(var).abs()
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn running_block_sums_match_plain_ones() {
        let scores: Vec<_> = (0..50).map(|day| f64::from(day * day).sin()).collect();
        for (start, sum) in centred_block_sums(&scores, 0.3, 7).into_iter().enumerate() {
            let plain: f64 = (start..start + 7).map(|day| scores[day % 50] - 0.3).sum();
            assert_abs_diff_eq!(sum, plain, epsilon = 1e-12);
        }
    }

    #[test]
    fn twins_stay_together_and_a_constant_handicap_leaves() {
        let scores: Vec<_> = (0..400).map(|day| f64::from(day * day).sin()).collect();
        let handicapped = scores.iter().map(|score| score + 0.1).collect();
        let resampling = Resampling { resamples: 99, seed: 1 };
        assert_eq!(eliminate(&[scores.clone(), handicapped, scores], resampling).unwrap(), [1.0, 0.01, 1.0]);
    }
}
