"""Posts quotes while nodes and the database fail, and checks that no quote comes to harm."""
