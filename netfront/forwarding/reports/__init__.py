"""The simulator's answers as documents: channels, failures, snapshots and detours."""
