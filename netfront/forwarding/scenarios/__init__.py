"""What a network has to cope with: traffic by time slot, maintenance and failures."""
