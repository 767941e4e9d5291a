"""Proofs for people, written from a certificate by replaying the steps of the verifier."""
