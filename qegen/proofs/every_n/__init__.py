"""The search for proofs of goals in totals: for every n, or at one large n."""
