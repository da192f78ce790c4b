"""From lots to jobs for the engine, with learnt times and only the work that is left."""
