//! The tests of premia on clustered returns.
