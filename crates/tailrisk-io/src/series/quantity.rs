//! What a series measures.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Prices,
    /// Returns of whichever kind is requested.
    Returns,
    SimpleReturns,
    Losses,
    Levels,
}

impl Quantity {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Returns => "returns",
            Self::SimpleReturns => "simple returns",
            Self::Losses => "losses",
            Self::Levels => "values",
        }
    }
}
