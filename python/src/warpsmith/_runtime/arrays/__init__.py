"""Turns whatever a caller passes as an array into elements that kernels can take."""
