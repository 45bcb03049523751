"""The fleet, what each vehicle can do, and the rules that its route must keep."""
