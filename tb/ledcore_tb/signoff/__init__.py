"""Sign-off: shows what the verification would have caught. docs/signoff.md has the method."""
