"""The release number, in a module that packaging can read without importing anything."""

VERSION = "1.1.0"
