"""From a file's bytes to proposals of where it has digits, which checking/account.py audits."""
