"""The file of villages: where each place lies, and what is known of it beforehand."""
