"""The pages of digits that "auto" keeps between calls, and the accounts that decide which."""
