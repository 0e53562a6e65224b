"""The release. It is part of every stage's key, so an upgrade trains anew."""

VERSION = "0.1.0"
