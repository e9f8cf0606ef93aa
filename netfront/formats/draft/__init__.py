"""The draft to which every reader reports, and the reading of text, numbers and units, which all need."""
