"""The factor of safety by strength reduction: a side calculation, which leaves the run as it was."""
