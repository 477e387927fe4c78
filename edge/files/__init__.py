"""Reads and writes what users keep on disk. Whatever is wrong with a file becomes an `InputError` here."""
