//! The serializer that gives a [`Tree`], in the shapes that JSON uses.

use super::Tree;
use serde::ser::{self, Error as _, Serialize};
use serde_json::{Error, Result};

pub(in crate::store) struct Builder;

/// Gathers the items or the fields of a compound value.
#[derive(Default)]
pub(in crate::store) struct Parts {
    /// The variant of an enum, which wraps the rest as its only field.
    variant: Option<&'static str>,
    keys: Vec<String>,
    values: Vec<Tree>,
}

impl Parts {
    fn of_variant(variant: &'static str) -> Result<Self> {
        Ok(Self { variant: Some(variant), ..Self::default() })
    }

    fn push(&mut self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        self.values.push(value.serialize(Builder)?);
        Ok(())
    }

    fn list(self) -> Tree {
        wrap(self.variant, Tree::List(self.values))
    }

    fn object(self) -> Tree {
        wrap(self.variant, Tree::Object(self.keys.into_iter().zip(self.values).collect()))
    }
}

fn wrap(variant: Option<&str>, content: Tree) -> Tree {
    match variant {
        Some(name) => Tree::Object(vec![(name.to_owned(), content)]),
        None => content,
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty) => $variant:ident,)+) => {$(
        fn $method(self, value: $type) -> Result<Tree> {
            Ok(Tree::$variant(value.into()))
        }
    )+};
}

impl ser::Serializer for Builder {
    type Ok = Tree;
    type Error = Error;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    scalars! {
        serialize_bool(bool) => Bool,
        serialize_i8(i8) => Signed,
        serialize_i16(i16) => Signed,
        serialize_i32(i32) => Signed,
        serialize_i64(i64) => Signed,
        serialize_u8(u8) => Unsigned,
        serialize_u16(u16) => Unsigned,
        serialize_u32(u32) => Unsigned,
        serialize_u64(u64) => Unsigned,
        serialize_f32(f32) => Float,
        serialize_f64(f64) => Float,
        serialize_char(char) => Text,
        serialize_str(&str) => Text,
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Tree> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Result<Tree> {
        Ok(Tree::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Tree> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Tree> {
        Ok(Tree::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Tree> {
        Ok(Tree::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Tree> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Tree> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Tree> {
        Ok(wrap(Some(variant), value.serialize(self)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Parts> {
        Parts::of_variant(variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts> {
        Ok(Parts::default())
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts> {
        Ok(Parts::default())
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Parts> {
        Parts::of_variant(variant)
    }
}

macro_rules! lists {
    ($($trait:ident::$method:ident),+) => {$(
        impl ser::$trait for Parts {
            type Ok = Tree;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.push(value)
            }

            fn end(self) -> Result<Tree> {
                Ok(self.list())
            }
        }
    )+};
}

lists! {
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
}

macro_rules! objects {
    ($($trait:ident),+) => {$(
        impl ser::$trait for Parts {
            type Ok = Tree;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<()> {
                self.keys.push(key.to_owned());
                self.push(value)
            }

            fn end(self) -> Result<Tree> {
                Ok(self.object())
            }
        }
    )+};
}

objects!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Parts {
    type Ok = Tree;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.keys.push(match key.serialize(Builder)? {
            Tree::Text(key) => key,
            Tree::Unsigned(key) => key.to_string(),
            Tree::Signed(key) => key.to_string(),
            _ => return Err(Error::custom("the keys of a stored map must be text or whole numbers")),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(value)
    }

    fn end(self) -> Result<Tree> {
        Ok(self.object())
    }
}
