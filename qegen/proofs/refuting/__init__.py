"""The search for a proof that no point meets the facts of a goal."""
