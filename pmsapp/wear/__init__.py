"""From wear measurements to forecasts and allowed wear."""
