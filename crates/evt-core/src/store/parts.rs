//! The stored form of the values that have rules of their own. Each is loaded through its constructor.

use super::scope::Scope;
use super::seal::{self, Kind, ReadFields, WriteFields};
use crate::panel::Origin;
use crate::{Date, Gev, Gpd, Normal, Panel, Pareto, ReturnKind, Span, Warned, Warning, WarningKind, Weibull};
use ndarray::{Array2, ShapeBuilder};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! deserialize_from_text {
    ($($type:ty),+) => {$(
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
            }
        }
    )+};
}

deserialize_from_text!(Date, Span);

impl Serialize for Span {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

macro_rules! deserialize_parameters {
    ($law:ident: $($parameter:ident),+) => {
        impl<'de> Deserialize<'de> for $law {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(Deserialize)]
                struct Parameters { $($parameter: f64),+ }
                let Parameters { $($parameter),+ } = Parameters::deserialize(deserializer)?;
                Self::new($($parameter),+).map_err(D::Error::custom)
            }
        }
    };
}

deserialize_parameters!(Gev: location, scale, shape);
deserialize_parameters!(Gpd: scale, shape);
deserialize_parameters!(Normal: mean, deviation);
deserialize_parameters!(Pareto: minimum, alpha);
deserialize_parameters!(Weibull: scale, shape);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum WarningForm {
    Message(String),
    /// Inside a seal, which then moves the kind to its notes.
    Whole {
        warning_kind: WarningKind,
        message: String,
    },
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if Scope::current() != Scope::Sealed {
            return serializer.serialize_str(self.message());
        }
        WarningForm::Whole { warning_kind: self.kind(), message: self.to_string() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Warning {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match WarningForm::deserialize(deserializer)? {
            WarningForm::Message(message) => Self::new(WarningKind::Unknown, message),
            WarningForm::Whole { warning_kind, message } => Self::new(warning_kind, message),
        })
    }
}

/// A missing return is `null`.
#[derive(Serialize, Deserialize)]
struct PanelForm {
    kind: ReturnKind,
    names: Vec<String>,
    dates: Option<Vec<Date>>,
    columns: Vec<Vec<Option<f64>>>,
    origins: Vec<Origin>,
    warnings: Vec<Warning>,
}

const PANEL: Kind = Kind { name: "Panel", is_settings: false };

impl WriteFields for Panel {
    fn write_fields<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let present = |value: &f64| (!value.is_nan()).then_some(*value);
        let values = self.values();
        PanelForm {
            kind: self.kind(),
            names: self.names().to_vec(),
            dates: self.dates().ok().map(<[Date]>::to_vec),
            columns: values
                .columns()
                .into_iter()
                .map(|column| column.iter().map(present).collect())
                .collect(),
            origins: (0..self.names().len()).map(|column| self.origin(column)).collect(),
            warnings: self.warnings().to_vec(),
        }
        .serialize(serializer)
    }
}

impl ReadFields for Panel {
    fn read_fields<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let PanelForm { kind, names, dates, columns, origins, warnings } =
            PanelForm::deserialize(deserializer)?;
        let rows = columns.first().map_or(0, Vec::len);
        if columns.iter().any(|column| column.len() != rows) {
            return Err(D::Error::custom("the columns of the panel differ in length"));
        }
        let values =
            Array2::from_shape_fn((rows, columns.len()).f(), |(row, j)| columns[j][row].unwrap_or(f64::NAN));
        let panel = Self::new(values, kind).and_then(|panel| panel.with_names(names));
        match dates {
            Some(dates) => panel.and_then(|panel| panel.with_dates(dates)),
            None => panel,
        }
        .and_then(|panel| panel.with_provenance(origins, warnings))
        .map_err(D::Error::custom)
    }
}

impl Serialize for Panel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        seal::write(self, PANEL, serializer)
    }
}

impl<'de> Deserialize<'de> for Panel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        seal::read(PANEL, deserializer)
    }
}
