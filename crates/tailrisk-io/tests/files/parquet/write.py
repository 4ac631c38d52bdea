"""Writes the Parquet files of these tests as pandas does. Run it in this folder."""
import pandas as pd

days = pd.date_range("2020-01-06", periods=3)
for name, index in {
    "tokyo": days.tz_localize("Asia/Tokyo"),
    "new_york_evening": (days + pd.Timedelta(hours=22)).tz_localize("America/New_York"),
    "days": days.to_period("D"),
    "months": pd.period_range("2020-01", periods=3, freq="M"),
}.items():
    pd.DataFrame({"A": [10.0, 11.0, 12.0]}, index=index).to_parquet(f"{name}.parquet")
pd.DataFrame({"date": days, "A": [10.0, 11.0, 12.0]}, index=[7, 2, 30]).to_parquet("row_index.parquet")
