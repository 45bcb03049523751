"""A live operation: reports come in, the policy gives orders, and one SQLite file keeps both."""
