"""What a schedule, a request and a result are, and the rules that they obey."""
