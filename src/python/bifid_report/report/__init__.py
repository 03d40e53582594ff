"""Turns a loaded file into a page, figures and tables."""
