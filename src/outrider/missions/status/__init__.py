"""What the coordinator is shown: orders, alarms and the expected finish, and their wording."""
