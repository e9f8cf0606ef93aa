"""What every reader reports, and the text, numbers and units that all readers need."""
