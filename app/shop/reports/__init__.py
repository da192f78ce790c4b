"""What follows from the floor's reports: the progress of lines, and outages."""
