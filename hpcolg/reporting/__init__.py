"""Figures and pages. They are made from results alone, and know nothing of the numerics.

results -> compose -> Report of Charts (plain data) -> drawing -> page, figure_files
"""
