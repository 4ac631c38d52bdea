//! The search for the quasi-likelihood's maximum: a grid, then Newton steps that respect the constraints.

use super::likelihood::{self, GAMMA, GRID, OMEGA, Sample};
use evt_core::internal::linalg::{Cholesky, Matrix, dot};
use evt_core::internal::optimize::Curvature;
use evt_core::{Error, Result};

const LIMITS: usize = 5;

/// Each row, times the point, must reach its floor: omega, alpha, beta, minus the persistence, and alpha + gamma.
const NORMALS: [[f64; 5]; LIMITS] = [
    [0.0, 1.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 1.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 1.0, 0.0],
    [0.0, 0.0, -1.0, -1.0, -0.5],
    [0.0, 0.0, 1.0, 0.0, 1.0],
];
const FLOORS: [f64; LIMITS] = [1e-9, 0.0, 0.0, -1.0, 0.0];

/// What it means for each limit to bind.
pub(super) const BOUND_NAMES: [&str; LIMITS] =
    ["omega is 0", "alpha is 0", "beta is 0", "the persistence is 1", "alpha + gamma is 0"];

fn normal<const N: usize>(limit: usize) -> [f64; N] {
    std::array::from_fn(|i| NORMALS[limit][i])
}

fn slack<const N: usize>(point: &[f64; N], limit: usize) -> f64 {
    dot(&normal(limit), point) - FLOORS[limit]
}

/// The limits on which the point sits. Without gamma the last one repeats that of alpha, so N limits apply.
pub(super) fn binding<const N: usize>(point: &[f64; N]) -> impl Iterator<Item = usize> {
    (0..N).filter(|&limit| slack(point, limit) < 1e-10)
}

/// The grid: each persistence with each share of it that is alpha.
const PERSISTENCES: [f64; 8] = [0.2, 0.55, 0.8, 0.92, 0.97, 0.988, 0.996, 0.999];
const SHARES: [f64; 4] = [0.012, 0.045, 0.12, 0.4];

/// A grid point this near to the best one's log-likelihood may lie below a higher maximum.
const RIVAL_MARGIN: f64 = 15.0;

pub(super) fn maximise<const N: usize>(sample: &Sample) -> Result<[f64; N]> {
    let persistence = |lane: usize| PERSISTENCES[lane / SHARES.len()];
    // Short memories are those of nearly pure ARCH.
    let share = |lane: usize| SHARES[lane % SHARES.len()] * if persistence(lane) < 0.6 { 2.4 } else { 1.0 };
    let alpha = std::array::from_fn(|lane| persistence(lane) * share(lane));
    let beta = std::array::from_fn(|lane| persistence(lane) - alpha[lane]);
    let omega = std::array::from_fn(|lane| 1.0 - persistence(lane));
    let costs = likelihood::grid_costs(sample, &omega, &alpha, &beta);
    let mut lanes: [usize; GRID] = std::array::from_fn(|lane| lane);
    lanes.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    // The grid is symmetric, so it cannot rule out a place for an asymmetric maximum.
    let (apart, ceiling) = if N > GAMMA { (1, f64::INFINITY) } else { (2, costs[lanes[0]] + RIVAL_MARGIN) };

    let mut best: Option<([f64; N], f64)> = None;
    let mut started: Vec<usize> = Vec::new();
    for lane in lanes {
        // Rival maxima differ in persistence, so a start next to an earlier one seldom adds anything.
        let row = lane / SHARES.len();
        if started.iter().any(|earlier| earlier.abs_diff(row) < apart)
            || (best.is_some() && costs[lane] > ceiling)
        {
            continue;
        }
        started.push(row);
        // The GJR variant also starts from a strong reaction to losses alone.
        let reaction = persistence(lane) * 0.1;
        let starts = [
            [0.0, omega[lane], alpha[lane], beta[lane], 0.0],
            [0.0, omega[lane], 0.0, persistence(lane) - reaction, 2.0 * reaction],
        ];
        let descents = starts
            .into_iter()
            .take(if N > GAMMA { 2 } else { 1 })
            .filter_map(|start| descend(sample, std::array::from_fn(|i| start[i])));
        best = best.into_iter().chain(descents).min_by(|a, b| a.1.total_cmp(&b.1));
    }
    best.map(|(point, _)| point).ok_or_else(|| Error::no_convergence("the GARCH fit", ITERATIONS))
}

const ITERATIONS: usize = 200;

fn descend<const N: usize>(sample: &Sample, mut point: [f64; N]) -> Option<([f64; N], f64)> {
    let mut here = likelihood::curvature(sample, &point);
    for _ in 0..ITERATIONS {
        let (step, exact) = feasible_step(&here, &point)?;
        let moved = |length: f64| {
            let mut moved: [f64; N] = std::array::from_fn(|i| point[i] + length * step[i]);
            (0..3).for_each(|limit| moved[OMEGA + limit] = moved[OMEGA + limit].max(FLOORS[limit]));
            moved
        };
        let gain = -0.5 * dot(&here.gradient, &step);
        // An exact Newton step squares the error, so the last one need not be checked.
        if gain < if exact { 1e-5 } else { 1e-8 } {
            return Some((moved(1.0), here.cost - gain));
        }
        let lengths = std::iter::successors(Some(1.0), |length| Some(0.3 * length)).take(20);
        let trials = lengths.map(|length| (moved(length), likelihood::curvature(sample, &moved(length))));
        (point, here) = trials.into_iter().find(|(_, there)| there.cost < here.cost)?;
    }
    None
}

/// The minimum of the quadratic model within the limits, and whether its Hessian needed no ridge.
fn feasible_step<const N: usize>(at: &Curvature<N>, point: &[f64; N]) -> Option<([f64; N], bool)> {
    let ridges = std::iter::successors(Some(1e-6), |ridge| Some(4.0 * ridge)).take(30);
    let (factor, exact) = [(0.0, false), (0.0, true)]
        .into_iter()
        .chain(ridges.map(|ridge| (ridge, true)))
        .find_map(|(ridge, stiffen)| {
            let mut hessian = at.hessian;
            // Stiffness across a binding limit changes no step along it, and often restores convexity.
            for normal in binding(point).filter(|_| stiffen).map(normal::<N>) {
                let stiffness = 10.0 * (0..N).map(|i| (at.hessian[i][i] * normal[i]).abs()).sum::<f64>();
                (0..N).for_each(|i| (0..N).for_each(|j| hessian[i][j] += stiffness * normal[i] * normal[j]));
            }
            (0..N).for_each(|i| hessian[i][i] += ridge * (at.hessian[i][i].abs() + 1.0));
            Some((Cholesky::new(&hessian)?, ridge == 0.0))
        })?;
    let free = factor.solve(at.gradient.map(|slope| -slope));
    let responses: Matrix<N> = std::array::from_fn(|limit| factor.solve(normal(limit)));
    // With so few limits, every set of binding ones can be tried against the optimality conditions.
    let step = (0..1usize << N).find_map(|set| {
        let binds = |limit: usize| set >> limit & 1 == 1;
        let coupling =
            |i, j| if binds(i) && binds(j) { dot(&normal(i), &responses[j]) } else { f64::from(i == j) };
        let shortfall = std::array::from_fn(|limit| {
            if binds(limit) { -slack(point, limit) - dot(&normal(limit), &free) } else { 0.0 }
        });
        let forces: [f64; N] =
            Cholesky::new(&std::array::from_fn(|i| std::array::from_fn(|j| coupling(i, j))))?
                .solve(shortfall);
        let step = std::array::from_fn(|i| {
            free[i] + (0..N).map(|limit| forces[limit] * responses[limit][i]).sum::<f64>()
        });
        let holds = |limit: usize| {
            if binds(limit) {
                forces[limit] >= 0.0
            } else {
                slack(point, limit) + dot(&normal(limit), &step) >= -1e-12
            }
        };
        (0..N).all(holds).then_some(step)
    })?;
    Some((step, exact))
}
