"""What several bank steps use. `docs/methods/banks.md` describes their data and their tables."""
