"""Turns a stereo pair into tracks of people and vehicles on the road."""
