"""Readers and writers, one format a file. Nothing here knows any physics."""
