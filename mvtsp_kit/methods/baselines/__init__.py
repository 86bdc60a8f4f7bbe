"""The methods that came before the paper, and brute force."""
