"""CDMA pilot powers: choosing the power of each sector's pilot signal from a few levels."""
