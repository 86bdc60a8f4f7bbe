"""Proofs of optimality, which `check_proof.py` verifies."""

from .proving import Proof, prove, read_proof

__all__ = ["Proof", "prove", "read_proof"]
