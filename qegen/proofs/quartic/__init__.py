"""Proofs of quartic forms for all n by the signs of discriminants: certificates of version 1."""
