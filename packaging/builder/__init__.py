"""Builds the packages that users install. Each module of `recipes` makes one kind."""
