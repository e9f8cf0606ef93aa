"""CDMA pilot powers: one for each sector."""
