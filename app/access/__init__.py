"""Who may call: keys, their roles and plants, and the rule for a service without keys."""
