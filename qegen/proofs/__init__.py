"""The search for certificates, and proofs written for people."""
