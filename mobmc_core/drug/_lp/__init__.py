"""Solves a linear program with a certificate. It sees a matrix and a target, and knows no physics."""
