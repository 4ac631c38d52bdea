#![doc = include_str!("../README.md")]

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Field, Fields, Generics, Ident, Result, TypeParamBound};
use syn::{parse_macro_input, parse_quote};

/// Implements `Serialize` and `Deserialize` in the stored format, for a struct with named fields or none.
///
/// - `#[stored(settings)]` on the struct marks an estimator, which people may edit and so has no checksum.
/// - `#[stored(state)]` on a field marks private state, which is stored but not printed.
/// - serde's own attributes act as usual.
#[proc_macro_derive(Stored, attributes(stored, serde))]
pub fn derive_stored(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}

/// serde derives the fields' own form on a private twin of the struct; `evt_core` wraps that in the format.
fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let label = name.to_string();
    let is_settings = is_marked(&input.attrs, "settings")?;
    let twin = twin(input, is_settings)?;
    let (_, arguments, bounds) = input.generics.split_for_impl();
    let writable = with_bound(&input.generics, &parse_quote!(::serde::Serialize));
    let readable = with_bound(&input.generics, &parse_quote!(::serde::de::DeserializeOwned));
    let mut borrowed = readable.clone();
    borrowed.params.insert(0, parse_quote!('de));
    Ok(quote! {
        const _: () = {
            use ::evt_core::internal::stored;
            use ::std::result::Result;

            #twin

            impl #writable stored::WriteFields for #name #arguments #bounds {
                fn write_fields<Out: ::serde::Serializer>(&self, out: Out) -> Result<Out::Ok, Out::Error> {
                    Twin::serialize(self, out)
                }
            }

            impl #readable stored::ReadFields for #name #arguments #bounds {
                fn read_fields<'de, In: ::serde::Deserializer<'de>>(from: In) -> Result<Self, In::Error> {
                    Twin::deserialize(from)
                }
            }

            const KIND: stored::Kind = stored::Kind { name: #label, is_settings: #is_settings };

            impl #writable ::serde::Serialize for #name #arguments #bounds {
                fn serialize<Out: ::serde::Serializer>(&self, out: Out) -> Result<Out::Ok, Out::Error> {
                    stored::write(self, KIND, out)
                }
            }

            impl #borrowed ::serde::Deserialize<'de> for #name #arguments #bounds {
                fn deserialize<In: ::serde::Deserializer<'de>>(from: In) -> Result<Self, In::Error> {
                    stored::read(KIND, from)
                }
            }
        };
    })
}

fn twin(input: &DeriveInput, is_settings: bool) -> Result<TokenStream> {
    let fields = match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => &data.fields,
        _ => return Err(Error::new_spanned(&input.ident, "Stored needs a struct with named fields")),
    };
    let fields = fields.iter().map(twin_field).collect::<Result<Vec<_>>>()?;
    let remote = input.ident.to_string();
    let (generics, bounds) = (&input.generics, &input.generics.where_clause);
    let attributes = serde_attributes(&input.attrs);
    // A misspelt setting must not be passed over.
    let strict = is_settings.then(|| quote!(#[serde(deny_unknown_fields)]));
    let owned: String = generics
        .type_params()
        .map(|parameter| format!("{}: ::serde::de::DeserializeOwned,", parameter.ident))
        .collect();
    Ok(quote! {
        #[derive(::serde::Serialize, ::serde::Deserialize)]
        #[serde(remote = #remote, bound(deserialize = #owned))]
        #strict
        #(#attributes)*
        struct Twin #generics #bounds { #(#fields),* }
    })
}

fn twin_field(field: &Field) -> Result<TokenStream> {
    let Field { ident, ty, attrs, .. } = field;
    let attributes = serde_attributes(attrs);
    let unprinted =
        is_marked(attrs, "state")?.then(|| quote!(#[serde(skip_serializing_if = "stored::is_printing")]));
    Ok(quote!(#unprinted #(#attributes)* #ident: #ty))
}

fn serde_attributes(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("serde"))
}

/// Whether `#[stored(word)]` is among the attributes. Any other word is an error.
fn is_marked(attributes: &[Attribute], word: &str) -> Result<bool> {
    let Some(attribute) = attributes.iter().find(|attribute| attribute.path().is_ident("stored")) else {
        return Ok(false);
    };
    if attribute.parse_args::<Ident>()? != word {
        return Err(Error::new_spanned(attribute, format!("expected #[stored({word})] here")));
    }
    Ok(true)
}

fn with_bound(generics: &Generics, bound: &TypeParamBound) -> Generics {
    let mut bounded = generics.clone();
    for parameter in bounded.type_params_mut() {
        parameter.default = None;
        parameter.bounds.push(bound.clone());
    }
    bounded
}
