//! A scratch folder with simulated prices, and the binary run inside it.

use serde_json::Value;
use std::fmt::Write;
use std::process::{Command, Output};
use tailrisk::Date;
use tailrisk::tailtest::SimulationDesign;
use tempfile::TempDir;

pub(crate) struct Folder(pub(crate) TempDir);

impl Folder {
    /// Holds `prices.csv`: this many calendar days of six assets from 2001, and then `market`.
    pub(crate) fn with_prices(days: usize, names: [&str; 6]) -> Self {
        let returns = SimulationDesign::shared_index(4.0, 0.4).assets(6).days(days).generate(1).unwrap();
        let mut text = format!(
            "date,{},market\n",
            names.map(|name| format!("\"{}\"", name.replace('"', "\"\""))).join(",")
        );
        let mut prices = [100.0f64; 7];
        for (row, day) in returns.values().rows().into_iter().zip(0..) {
            prices.iter_mut().zip(row).for_each(|(price, r)| *price *= (0.01 * r).exp());
            writeln!(
                text,
                "{},{}",
                Date::new(2001, 1, 1).unwrap().add_days(day),
                prices.map(|price| format!("{price:.6}")).join(",")
            )
            .unwrap();
        }
        let folder = Self(TempDir::new().unwrap());
        folder.write("prices.csv", &text);
        folder
    }

    pub(crate) fn usual() -> Self {
        Self::with_prices(1826, ["A", "B", "C", "D", "E", "F"])
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailrisk"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub(crate) fn text(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    /// The standard error of a call that must end with this status.
    #[track_caller]
    pub(crate) fn refusal(&self, arguments: &str, status: i32) -> String {
        let output = self.run(arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        message
    }
}
