"""Certificates of version 1: quartic forms for all n, by the tests of the paper."""
