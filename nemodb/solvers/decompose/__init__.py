"""Benders decomposition by year, on the matrix of the same model that a direct solve gets."""
