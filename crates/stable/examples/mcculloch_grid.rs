//! Prints the table of quantiles that McCulloch's estimator inverts.
//!
//! `cargo run --release -p stable --example mcculloch_grid > grid.csv`, then move that over `src/fit/grid.csv`.

use evt_core::{Law, Result};
use stable::Stable;

fn main() -> Result<()> {
    println!("alpha,beta,q05,q25,q50,q75,q95");
    for alpha in (10..=40).map(|step| f64::from(step) / 20.0) {
        for beta in (0..=20).map(|step| f64::from(step) / 20.0) {
            let law = Stable::new(alpha, beta, 1.0, 0.0)?;
            print!("{alpha},{beta}");
            for probability in [0.05, 0.25, 0.5, 0.75, 0.95] {
                print!(",{}", (law.quantile(probability)? * 1e9).round() / 1e9 + 0.0);
            }
            println!();
        }
    }
    Ok(())
}
