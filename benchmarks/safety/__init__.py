"""The factor of safety: its answers, its speed, and random embankments."""
