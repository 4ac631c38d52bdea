//! The field `stored`, which the outermost fit or estimator gets when written and must pass when read.
#![allow(missing_docs, clippy::exhaustive_structs)]

use super::checksum::checksum;
use super::exact::{Notes, Walk};
use super::tree::{Builder, Tree};
use super::{VERSION, scope::Scope};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::Value;

const FIELD: &str = "stored";
pub(super) const NEWER: &str = "written by a later release of tailrisk";

/// A value's fields, without the seal. `#[derive(Stored)]` implements it.
pub trait WriteFields {
    fn write_fields<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
}

/// The inverse of [`WriteFields`].
pub trait ReadFields: Sized {
    fn read_fields<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

#[derive(Debug, Clone, Copy)]
pub struct Kind {
    /// The type's name, which is part of the format.
    pub name: &'static str,
    /// People may edit settings, and `fit` checks them. A fit is checked by its checksum.
    pub is_settings: bool,
}

#[derive(Serialize, Deserialize)]
struct Seal {
    version: u64,
    #[serde(rename = "type")]
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
    #[serde(default, skip_serializing_if = "Notes::is_empty")]
    exact: Notes,
}

/// All that a seal of any version is sure to hold.
#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

pub fn write<T: WriteFields, S: Serializer>(value: &T, kind: Kind, serializer: S) -> Result<S::Ok, S::Error> {
    if Scope::current() != Scope::Outside {
        return value.write_fields(serializer);
    }
    let tree = Scope::Sealed.during(|| value.write_fields(Builder));
    tree.and_then(|tree| sealed(tree, kind)).map_err(ser::Error::custom)?.serialize(serializer)
}

pub fn read<'de, T: ReadFields, D: Deserializer<'de>>(kind: Kind, deserializer: D) -> Result<T, D::Error> {
    if Scope::current() == Scope::Sealed {
        return T::read_fields(deserializer);
    }
    let tree = opened(Value::deserialize(deserializer)?, kind).map_err(de::Error::custom)?;
    Scope::Sealed.during(|| T::read_fields(tree)).map_err(de::Error::custom)
}

fn sealed(tree: Tree, kind: Kind) -> serde_json::Result<Value> {
    let mut walk = Walk::new(Notes::new());
    let mut json = walk.lower(tree);
    let checksum = (!kind.is_settings).then(|| checksum(&json, &walk.notes));
    let seal = Seal { version: VERSION, name: kind.name.to_owned(), checksum, exact: walk.notes };
    json[FIELD] = serde_json::to_value(seal)?;
    Ok(json)
}

fn opened(mut json: Value, kind: Kind) -> Result<Tree, String> {
    let name = kind.name;
    let Value::Object(fields) = &mut json else {
        return Err(format!("a stored {name} is an object, and this is not"));
    };
    let seal = match fields.remove(FIELD) {
        Some(seal) => read_seal(&seal)?,
        None if kind.is_settings => return Ok(Walk::new(Notes::new()).raise(json)),
        None => {
            return Err(format!(
                "the field \"{FIELD}\" is missing, so this is not a whole stored {name}; \
                 printed results and parts of a fit cannot be loaded"
            ));
        }
    };
    if seal.name != name {
        return Err(format!("this is a stored {}, not a {name}", seal.name));
    }
    if !kind.is_settings && seal.checksum != Some(checksum(&json, &seal.exact)) {
        return Err(format!("the stored {name} is damaged or was edited: its checksum does not match"));
    }
    Ok(Walk::new(seal.exact).raise(json))
}

fn read_seal(seal: &Value) -> Result<Seal, String> {
    let damaged = |error| format!("the field \"{FIELD}\" is damaged: {error}");
    let Versioned { version } = Versioned::deserialize(seal).map_err(damaged)?;
    match version {
        0 => Err(format!("the field \"{FIELD}\" is damaged: there is no format version 0")),
        1..=VERSION => Seal::deserialize(seal).map_err(damaged),
        _ => Err(format!("format version {version} was {NEWER}; this one reads up to version {VERSION}")),
    }
}
