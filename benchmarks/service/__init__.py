"""How fast the service is around the engine: start-up, small quotes and a long history."""
