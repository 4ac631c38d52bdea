//! Stable fits and rankings on clustered returns.
