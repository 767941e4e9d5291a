"""The kinds of step in a proof. A goal has no point if none of a step's new goals has one."""
